"""Several checkers at once. Threads only wait for processes; whatever ends the wait, no checker outlives it."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Generic, TypeVar

from rpnx.runners.command import Cancelled
from rpnx.verify.results import CONCLUSIVE, Attempt
from rpnx.verify.running.progress import Tell
from rpnx.verify.settings import Settings

A = TypeVar("A", bound=Attempt)
Work = Callable[[str, Collection[int], float, int, Event, Tell], Iterator[tuple[int, A]]]
"""Runs a checker on some obligations, with seconds for each, bytes, an event that cancels it, and a listener."""

_HEAD_START = 0.05
"""The share of the time limit after which one more checker joins a race although every core is busy."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class _Job:
    checker: str
    keys: set[int]
    memory: int
    cancel: Event = field(default_factory=Event)
    news: str = ""


class _Crew(Generic[A]):
    def __init__(self, work: Work[A], settings: Settings) -> None:
        self._work, self._settings = work, settings
        self._messages: SimpleQueue[tuple[_Job, tuple[int, A] | str | BaseException | None]] = SimpleQueue()
        self._threads: list[Thread] = []
        self.running: list[_Job] = []
        self._headline = ""

    def __enter__(self) -> _Crew[A]:
        return self

    def __exit__(self, *_: object) -> None:
        for job in self.running:
            job.cancel.set()
        for thread in self._threads:
            thread.join()

    def start(self, job: _Job, seconds: float) -> None:
        self.running.append(job)
        thread = Thread(target=self._serve, args=(job, sorted(job.keys), seconds), name=job.checker)
        thread.start()
        self._threads.append(thread)
        self.announce()

    def announce(self, headline: str | None = None) -> None:
        """Tell the user of all that run, in one line."""
        self._headline = headline or self._headline
        quiet = ", ".join(job.checker for job in self.running if not job.news)
        news = [f"{job.checker}: {job.news}" for job in self.running if job.news]
        if line := "; ".join(filter(None, [self._headline, *news, quiet and f"running {quiet}"])):
            self._settings.progress(line)

    def _serve(self, job: _Job, keys: list[int], seconds: float) -> None:
        def tell(news: str) -> None:
            self._messages.put((job, news))

        try:
            for attempt in self._work(job.checker, keys, seconds, job.memory, job.cancel, tell):
                self._messages.put((job, attempt))
        except Cancelled:
            pass
        except BaseException as error:
            self._messages.put((job, error))
        self._messages.put((job, None))

    def wait(self, seconds: float | None = None) -> tuple[_Job, int, A] | None:
        """The next attempt that is done; None if a checker has ended or has news, or if the time is up."""
        try:
            job, message = self._messages.get(timeout=None if seconds is None else max(0.0, min(seconds, 3600)))
        except Empty:
            return None
        if isinstance(message, BaseException):
            raise message
        if message is None:
            self.running.remove(job)
            self.announce()
            return None
        if isinstance(message, str):
            job.news = message
            self.announce()
            return None
        job.keys.discard(message[0])
        return job, *message


def run_all(checkers: Sequence[str], keys: Collection[int], work: Work[A], settings: Settings) -> dict[int, list[A]]:
    """Every checker on every obligation, as many at a time as there are cores."""
    attempts: dict[int, list[A]] = {key: [] for key in keys}
    waiting = deque(checkers)
    with _Crew(work, settings) as crew:
        while waiting or crew.running:
            if waiting and len(crew.running) < cores():
                crew.start(_Job(waiting.popleft(), set(keys), settings.memory), settings.timeout)
            elif done := crew.wait():
                attempts[done[1]].append(done[2])
    return {key: sorted(found, key=lambda a: checkers.index(a.checker)) for key, found in attempts.items()}


def race(entrants: Sequence[tuple[str, Collection[int]]], work: Work[A], settings: Settings) -> dict[int, list[A]]:
    """The checkers in their order, each on those of its obligations that are still open, until all are answered."""
    attempts: dict[int, list[A]] = {key: [] for _, keys in entrants for key in keys}
    open_ = set(attempts)
    share = settings.memory // max(1, min(len(entrants), 2))
    waiting = deque(_Job(checker, set(keys), share) for checker, keys in entrants)
    began = joined = time.monotonic()
    with _Crew(work, settings) as crew:
        while open_ and (waiting or crew.running):
            now = time.monotonic()
            if waiting and (not crew.running or waiting[0].memory == share):
                until_next = joined + settings.timeout * _HEAD_START - now
                if len(crew.running) < cores() or until_next <= 0:
                    job = waiting.popleft()
                    job.keys &= open_
                    left = settings.timeout - (now - began) / len(attempts)
                    if job.keys and left > 0:
                        crew.start(job, left)
                        joined = now
                    continue
            else:
                until_next = float("inf")
            busy = len(crew.running)
            if done := crew.wait(until_next):
                job, key, attempt = done
                if key in open_:
                    attempts[key].append(attempt)
                if attempt.stop in CONCLUSIVE:
                    open_.discard(key)
                    crew.announce(f"{len(attempts) - len(open_)} of {len(attempts)} answered")
                elif attempt.stop == "memory" and job.memory < settings.memory:
                    waiting.append(_Job(job.checker, {key}, settings.memory))  # again, once it has the machine alone
            elif len(crew.running) < busy:
                _drop_answered(crew.running, open_, waiting)
    return attempts


def _drop_answered(running: list[_Job], open_: set[int], waiting: deque[_Job]) -> None:
    """Start again, on what is open, each checker whose batch is mostly answered by now."""
    for job in running:
        if not job.cancel.is_set() and len(job.keys - open_) > len(job.keys & open_):
            job.cancel.set()
            waiting.appendleft(_Job(job.checker, job.keys & open_, job.memory))

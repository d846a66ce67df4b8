"""Several checkers at once. Threads only wait for processes; whatever ends the wait, no checker outlives it."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Generic, TypeVar

from rpnx.runners.command import Cancelled
from rpnx.verify.results import Attempt
from rpnx.verify.running.progress import Tell
from rpnx.verify.settings import Settings

A = TypeVar("A", bound=Attempt)
Work = Callable[[str, Collection[int], float, int, Event, Tell], Iterator[tuple[int, A]]]
"""Runs a checker on some obligations, with seconds for each, bytes, an event that cancels it, and a listener."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class Job:
    checker: str
    keys: set[int]
    memory: int
    cancel: Event = field(default_factory=Event)
    news: str = ""


class Crew(Generic[A]):
    def __init__(self, work: Work[A], settings: Settings, kind: type[A]) -> None:
        """`kind` makes the attempts for what a job leaves unanswered when it is stopped from outside."""
        self._work, self._settings, self._kind = work, settings, kind
        self._messages: SimpleQueue[tuple[Job, tuple[int, A] | str | BaseException | None]] = SimpleQueue()
        self._threads: list[Thread] = []
        self.running: list[Job] = []
        self._headline = ""

    def __enter__(self) -> Crew[A]:
        return self

    def __exit__(self, *_: object) -> None:
        for job in self.running:
            job.cancel.set()
        for thread in self._threads:
            thread.join()

    def start(self, job: Job, seconds: float) -> None:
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

    def _serve(self, job: Job, keys: list[int], seconds: float) -> None:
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

    def wait(self, seconds: float | None = None) -> tuple[Job, int, A] | None:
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

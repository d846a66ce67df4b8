"""When each checker starts: side by side, or in a race."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Collection, Sequence

from rpnx.verify.portfolio.crew import A, Crew, Job, Work, cores
from rpnx.verify.results import CONCLUSIVE
from rpnx.verify.settings import Settings

_HEAD_START = 0.05
"""The share of the time limit after which one more checker joins a race although every core is busy."""


def run_all(
    checkers: Sequence[str], keys: Collection[int], work: Work[A], settings: Settings, kind: type[A]
) -> dict[int, list[A]]:
    """Every checker on every obligation, as many at a time as there are cores."""
    attempts: dict[int, list[A]] = {key: [] for key in keys}
    waiting = deque(checkers)
    with Crew(work, settings, kind) as crew:
        while waiting or crew.running:
            if waiting and len(crew.running) < cores():
                crew.start(Job(waiting.popleft(), set(keys), settings.memory), settings.timeout)
            elif done := crew.wait():
                attempts[done[1]].append(done[2])
    return {key: sorted(found, key=lambda a: checkers.index(a.checker)) for key, found in attempts.items()}


def race(
    entrants: Sequence[tuple[str, Collection[int]]], work: Work[A], settings: Settings, kind: type[A]
) -> dict[int, list[A]]:
    """The checkers in their order, each on those of its obligations that are still open, until all are answered."""
    attempts: dict[int, list[A]] = {key: [] for _, keys in entrants for key in keys}
    open_ = set(attempts)
    share = settings.memory // max(1, min(len(entrants), 2))
    waiting = deque(Job(checker, set(keys), share) for checker, keys in entrants)
    began = joined = time.monotonic()
    with Crew(work, settings, kind) as crew:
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
                    waiting.append(Job(job.checker, {key}, settings.memory))  # again, once it has the machine alone
            elif len(crew.running) < busy:
                _drop_answered(crew.running, open_, waiting)
    return attempts


def _drop_answered(running: list[Job], open_: set[int], waiting: deque[Job]) -> None:
    """Start again, on what is open, each checker whose batch is mostly answered by now."""
    for job in running:
        if not job.cancel.is_set() and len(job.keys - open_) > len(job.keys & open_):
            job.cancel.set()
            waiting.appendleft(Job(job.checker, job.keys & open_, job.memory))

"""`auto`'s race: when each checker starts, and when it makes way."""

from __future__ import annotations

import math
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rpnx.verify.portfolio.crew import A, Crew, Hear, Job, Work, cores
from rpnx.verify.results import CONCLUSIVE, OUT_OF_TIME
from rpnx.verify.running.progress import COMPILING
from rpnx.verify.settings import Settings

_LIKELY, _HOPELESS = 0.5, 0.1
"""Chances. A likely checker starts soon, and a hopeless one only on an idle core."""
_LEAST_HEAD_START, _LONGEST_HEAD_START = 0.01, 0.05
"""The share of the time limit after which one more likely checker joins although every core is busy."""
_LONGEST_PLAN = 600.0
"""A longer time limit puts nobody's start off any further."""
_LONGEST_WAIT = 0.1
"""Then the clock is read again: the time may be up with nobody running."""


class Entrant(NamedTuple):
    checker: str
    keys: Collection[int]
    chance: float = _LIKELY
    every_core: bool = False
    superseded_by: str | None = None
    """An entrant that does the same on every core. Once that one is at work, this one adds nothing."""


@dataclass(eq=False)
class _Turn:
    entrant: Entrant
    keys: set[int]
    memory: int
    due: float
    """The seconds into the race after which it starts even if no core is idle."""
    alone: bool = False


def race(
    entrants: Sequence[Entrant],
    work: Work[A],
    settings: Settings,
    kind: type[A],
    head_start: float = 0,
    hear: Hear[A] = lambda *_: None,
) -> dict[int, list[A]]:
    """The entrants in their order, each on those of its obligations that are still open, until all are answered.

    `head_start` is the seconds that one needs to get going, so that a rival would only delay it.
    """
    attempts: dict[int, list[A]] = {key: [] for entrant in entrants for key in entrant.keys}
    open_ = set(attempts)
    line_up = _LineUp(_turns(entrants, settings, head_start))
    began = time.monotonic()
    with Crew(work, settings, kind) as crew:
        while open_ and (crew.running or (line_up.waiting and settings.seconds_left())):
            elapsed = time.monotonic() - began
            line_up.review(crew.running, open_, elapsed)
            if settings.seconds_left() and (turn := line_up.next_turn(crew.running, elapsed)):
                if (keys := turn.keys & open_) and (left := settings.timeout - elapsed / len(attempts)) > 0:
                    crew.start(line_up.job_for(turn, keys), left)
            elif done := crew.wait(min(line_up.next_due(elapsed) - elapsed, _LONGEST_WAIT)):
                job, key, attempt = done
                if key in open_:
                    attempts[key].append(attempt)
                    is_final = attempt.stop in CONCLUSIVE
                    hear(key, [attempt] if is_final else attempts[key], is_final)
                if attempt.stop in CONCLUSIVE:
                    open_.discard(key)
                    crew.announce(f"{len(attempts) - len(open_)} of {len(attempts)} answered")
                elif attempt.stop == "memory" and job.memory < settings.memory:
                    line_up.retry_alone(job, key, settings.memory)
    for key in () if settings.seconds_left() else open_:
        if all(attempt.stop != "timeout" for attempt in attempts[key]):
            attempts[key].append(kind("auto", "timeout", time.monotonic() - began, OUT_OF_TIME))
    return attempts


def _turns(entrants: Sequence[Entrant], settings: Settings, head_start: float) -> list[_Turn]:
    """A checker has all the memory if the others would only fill in for it, and else half."""
    span = min(settings.timeout, settings.seconds_left(), _LONGEST_PLAN) or settings.timeout
    stagger = min(max(head_start / span, _LEAST_HEAD_START), _LONGEST_HEAD_START)
    contenders = [entrant for entrant in entrants if entrant.chance > _HOPELESS and not entrant.superseded_by]

    def turn(rank: int, entrant: Entrant) -> _Turn:
        waits = max(rank + 1 - cores(), int(entrant.superseded_by is not None))
        share = stagger * waits + max(0.0, _LIKELY - entrant.chance)
        memory = settings.memory // (1 if contenders == [entrant] or len(entrants) == 1 else 2)
        return _Turn(entrant, set(entrant.keys), memory, span * share if entrant.chance > _HOPELESS else math.inf)

    return [turn(*ranked) for ranked in enumerate(entrants)]


class _LineUp:
    def __init__(self, turns: list[_Turn]) -> None:
        self.waiting = turns
        self._turn_of: dict[Job, _Turn] = {}
        self._busy = 0

    def job_for(self, turn: _Turn, keys: set[int]) -> Job:
        job = Job(turn.entrant.checker, keys, turn.memory)
        self._turn_of[job] = turn
        return job

    def retry_alone(self, job: Job, key: int, memory: int) -> None:
        entrant = self._turn_of[job].entrant
        if earlier := next((turn for turn in self.waiting if turn.alone and turn.entrant == entrant), None):
            earlier.keys.add(key)
        else:
            self.waiting.append(_Turn(entrant, {key}, memory, math.inf, alone=True))

    def next_due(self, elapsed: float) -> float:
        return min((turn.due for turn in self.waiting if turn.due > elapsed), default=math.inf)

    def next_turn(self, running: list[Job], elapsed: float) -> _Turn | None:
        """Takes the one that is to start now off the waiting list."""
        has_idle_core = self._cores_taken(running) < cores()
        for turn in self.waiting:
            if turn.alone:
                starts = not running and all(other.alone for other in self.waiting)
            else:
                starts = not self._is_superseded(turn, running) and (has_idle_core or turn.due <= elapsed)
            if starts:
                self.waiting.remove(turn)
                return turn
        return None

    def review(self, running: list[Job], open_: set[int], elapsed: float) -> None:
        """Sends back to the waiting list whoever should make way, or should start again on a smaller batch."""
        one_has_ended, self._busy = len(running) < self._busy, len(running)
        for job in reversed([job for job in running if not job.cancel.is_set()]):
            turn = self._turn_of[job]
            is_early = turn.due > elapsed and not turn.entrant.every_core and self._cores_taken(running) > cores()
            mostly_answered = one_has_ended and len(job.keys - open_) > len(job.keys & open_)
            if self._is_superseded(turn, running) or (is_early and self._searching(running)) or mostly_answered:
                job.cancel.set()
                turn.keys = job.keys & open_
                self.waiting.append(turn)
                self.waiting.sort(key=lambda waiting: -waiting.entrant.chance)

    def _spread(self, running: list[Job]) -> list[Job]:
        """Those that use every core, or soon will. One that is in a long compilation leaves the others to the rest."""
        live = (job for job in running if not job.cancel.is_set())
        return [job for job in live if self._turn_of[job].entrant.every_core and job.news != COMPILING]

    def _searching(self, running: list[Job]) -> list[Job]:
        return [job for job in self._spread(running) if job.news]

    def _is_superseded(self, turn: _Turn, running: list[Job]) -> bool:
        return any(job.checker == turn.entrant.superseded_by for job in self._searching(running))

    def _cores_taken(self, running: list[Job]) -> int:
        """On a large machine, a search on every core can spare a quarter of them."""
        further = math.ceil(cores() * 3 / 4) - 1
        return sum(not job.cancel.is_set() for job in running) + further * len(self._spread(running))

"""`auto`'s schedule: who has a core, for how long, and who is next. No more checkers run than there are cores."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rpnx.verify.portfolio.crew import Job
from rpnx.verify.running.progress import COMPILING
from rpnx.verify.running.standing import Standing

_LIKELY, _HOPELESS = 0.5, 0.1
"""Chances. A likely checker starts soon, and a hopeless one only on an idle core."""
_LEAST_STAGGER = 0.01
"""The share of the time after which one more likely checker asks for a core."""
_SLICE_GROWTH = 4
_EARLY = 1 / 3
"""Up to this share of the time, a simpler formula is worth starting again for."""


class Entrant(NamedTuple):
    checker: str
    keys: Collection[int]
    chance: float = _LIKELY
    every_core: bool = False
    superseded_by: str | None = None
    """An entrant that does the same on every core. Once that one is at work, this one adds nothing."""
    first_slice: float = _LEAST_STAGGER
    is_nimble: bool = False
    """These two are as in `Strengths`."""


class Plan(NamedTuple):
    seconds: float
    head_start: float
    """The seconds that a checker needs to get going, unless it is nimble."""
    memory: int
    cores: int


@dataclass(eq=False)
class Turn:
    entrant: Entrant
    keys: set[int]
    memory: int
    due: float
    """The seconds into the race after which it asks for a core, even if none is idle."""
    slice: float = math.inf
    """The seconds without an answer after which it gives its core to another."""
    alone: bool = False
    since: float = 0.0
    outdated: set[int] = field(default_factory=set)
    """Its obligations that have been simplified since it started."""


class LineUp:
    """The first entrant leads: it keeps a core to the end, and the others take turns on the rest."""

    def __init__(self, entrants: Sequence[Entrant], plan: Plan, standing: Standing) -> None:
        self._plan, self._standing = plan, standing
        contenders = [entrant for entrant in entrants if entrant.chance > _HOPELESS and not entrant.superseded_by]
        # A checker has all the memory if the others would only fill in for it, and else half.
        self.waiting = [
            self._first_turn(rank, entrant, plan.memory // (1 if contenders == [entrant] or len(entrants) == 1 else 2))
            for rank, entrant in enumerate(entrants)
        ]
        self._turn_of: dict[Job, Turn] = {}
        self._running = 0

    def _first_turn(self, rank: int, entrant: Entrant, memory: int) -> Turn:
        seconds, head_start, _, cores = self._plan
        head_start = 0 if entrant.is_nimble else head_start
        waits = max(rank + 1 - cores, int(entrant.superseded_by is not None))
        due = waits * max(head_start, seconds * _LEAST_STAGGER) + seconds * max(0.0, _LIKELY - entrant.chance)
        lasts = max(seconds * entrant.first_slice, min(2 * self._plan.head_start, seconds * _EARLY))
        is_leader = rank == 0 and cores > 1
        return Turn(
            entrant,
            set(entrant.keys),
            memory,
            due if entrant.chance > _HOPELESS else math.inf,
            math.inf if is_leader else lasts,
        )

    def job_for(self, turn: Turn, keys: set[int], elapsed: float) -> Job:
        job = Job(turn.entrant.checker, keys, turn.memory)
        self._turn_of[job], turn.since, turn.outdated = turn, elapsed, set()
        return job

    def note_answer(self, job: Job, elapsed: float) -> None:
        self._turn_of[job].since = elapsed

    def note_simpler(self, key: int, running: list[Job]) -> None:
        for job in running:
            self._turn_of[job].outdated.add(key)

    def retry_alone(self, job: Job, key: int) -> None:
        entrant = self._turn_of[job].entrant
        if earlier := next((turn for turn in self.waiting if turn.alone and turn.entrant == entrant), None):
            earlier.keys.add(key)
        else:
            self.waiting.append(Turn(entrant, {key}, self._plan.memory, math.inf, alone=True))

    def next_turn(self, running: list[Job], open_: set[int], elapsed: float) -> Turn | None:
        """Takes the one that is to start now off the waiting list. The cores that are left go to the search."""
        self.waiting = [turn for turn in self.waiting if turn.keys & open_]
        turn = self._first_in_line(running, elapsed)
        others = sum(not self._turn_of[job].entrant.every_core for job in running)
        self._standing.offer_cores(self._plan.cores - others - (turn is not None and not turn.entrant.every_core))
        if turn is None or self._seats_taken(running) >= self._plan.cores:
            return None
        self.waiting.remove(turn)
        return turn

    def _first_in_line(self, running: list[Job], elapsed: float) -> Turn | None:
        if all(turn.alone for turn in self.waiting):
            return None if running else next(iter(self.waiting), None)
        able = [turn for turn in self.waiting if not turn.alone and not self._is_superseded(turn, running)]
        first = min(able, key=lambda turn: (turn.due, -turn.entrant.chance), default=None)
        return first if first and (first.due <= elapsed or self._cores_taken(running) < self._plan.cores) else None

    def review(self, running: list[Job], open_: set[int], elapsed: float) -> None:
        """Sends back to the waiting list whoever should make way, or should start again on an easier batch."""
        one_has_ended, self._running = len(running) < self._running, len(running)
        for job in reversed([job for job in running if not job.cancel.is_set()]):
            turn = self._turn_of[job]
            if self._has_had_its_slice(job, running, elapsed):
                turn.due, turn.slice = elapsed + turn.slice, turn.slice * _SLICE_GROWTH
            elif not (
                self._makes_way(turn, running, elapsed) or (one_has_ended and self._is_stale(job, open_, elapsed))
            ):
                continue
            job.cancel.set()
            turn.keys = job.keys & open_
            self.waiting.append(turn)

    def _has_had_its_slice(self, job: Job, running: list[Job], elapsed: float) -> bool:
        turn = self._turn_of[job]
        if job.news == COMPILING:
            turn.since = elapsed  # or it might never be done
        if elapsed < turn.since + turn.slice or any(other.cancel.is_set() for other in running):
            return False
        is_awaited = self._seats_taken(running) >= self._plan.cores and self._first_in_line(running, elapsed)
        return bool(is_awaited) or (not turn.entrant.every_core and self._crowds_search(running))

    def _makes_way(self, turn: Turn, running: list[Job], elapsed: float) -> bool:
        is_early = turn.due > elapsed and not turn.entrant.every_core
        return self._is_superseded(turn, running) or (is_early and self._crowds_search(running))

    def _is_stale(self, job: Job, open_: set[int], elapsed: float) -> bool:
        turn = self._turn_of[job]
        if turn.outdated & job.keys & open_ and elapsed < turn.since + self._plan.seconds * _EARLY:
            return True
        return not turn.entrant.is_nimble and len(job.keys - open_) > len(job.keys & open_)

    def _spread(self, running: list[Job]) -> list[Job]:
        """Those that use every core, or soon will. One that is in a long compilation leaves the others to the rest."""
        live = (job for job in running if not job.cancel.is_set())
        return [job for job in live if self._turn_of[job].entrant.every_core and job.news != COMPILING]

    def _searching(self, running: list[Job]) -> list[Job]:
        return [job for job in self._spread(running) if job.news]

    def _crowds_search(self, running: list[Job]) -> bool:
        return bool(self._searching(running)) and self._cores_taken(running) > self._plan.cores

    def _is_superseded(self, turn: Turn, running: list[Job]) -> bool:
        return any(job.checker == turn.entrant.superseded_by for job in self._searching(running))

    def _seats_taken(self, running: list[Job]) -> int:
        """In processes. What is compiled only once takes one seat in all, so that a small model need not wait."""
        compiling = sum(job.news == COMPILING for job in running)
        return len(running) - max(0, compiling - 1) + (self._standing.further_cores() if self._spread(running) else 0)

    def _cores_taken(self, running: list[Job]) -> int:
        """On a large machine, a search on every core can spare a quarter of them."""
        further = math.ceil(self._plan.cores * 3 / 4) - 1
        live = [job for job in running if not job.cancel.is_set()]
        return self._seats_taken(live) + max(0, further - self._standing.further_cores()) * bool(self._spread(live))

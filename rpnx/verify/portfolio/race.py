"""`auto`'s race: the checkers work as the line-up says, and the first sound answer to each obligation stands."""

from __future__ import annotations

import time
from collections.abc import Sequence

from rpnx.verify.portfolio.crew import A, Crew, Hear, Work
from rpnx.verify.portfolio.line_up import Entrant, LineUp, Plan
from rpnx.verify.results import CONCLUSIVE, OUT_OF_TIME, Run
from rpnx.verify.running.standing import Standing, cores
from rpnx.verify.settings import Settings

_LONGEST_PLAN = 600.0
"""A longer time limit puts nobody's start off any further."""
_LONGEST_WAIT = 0.03
"""Then the line-up is reviewed."""


def race(
    entrants: Sequence[Entrant],
    work: Work[A],
    settings: Settings,
    kind: type[A],
    head_start: float = 0,
    hear: Hear[A] = lambda *_: None,
    standing: Standing | None = None,
) -> dict[int, list[A]]:
    """The entrants in their order, each on those of its obligations that are still open, until all are answered.

    `head_start` is as in `Plan`. The checkers learn through `standing` what is open, and how many cores they have.
    """
    attempts: dict[int, list[A]] = {key: [] for entrant in entrants for key in entrant.keys}
    open_, standing = set(attempts), standing or Standing()
    span = min(settings.timeout, settings.seconds_left(), _LONGEST_PLAN) or settings.timeout
    line_up = LineUp(entrants, Plan(span, head_start, settings.memory, cores()), standing)
    began = time.monotonic()
    with Crew(work, settings, kind) as crew:
        while open_ and (crew.running or (line_up.waiting and settings.seconds_left())):
            elapsed = time.monotonic() - began
            line_up.review(crew.running, open_, elapsed)
            if settings.seconds_left() and (turn := line_up.next_turn(crew.running, open_, elapsed)):
                if (left := settings.timeout - elapsed / len(attempts)) > 0:
                    crew.start(line_up.job_for(turn, turn.keys & open_, elapsed), left)
            elif (done := crew.wait(_LONGEST_WAIT)) and done[1] in open_:
                job, key, attempt = done
                attempts[key].append(attempt)
                if is_final := attempt.stop in CONCLUSIVE:
                    open_.discard(key)
                    standing.close(key)
                    line_up.note_answer(job, elapsed)
                    crew.announce(f"{len(attempts) - len(open_)} of {len(attempts)} answered")
                elif attempt.stop == "memory" and job.memory < settings.memory:
                    line_up.retry_alone(job, key)
                elif isinstance(attempt, Run) and attempt.simplified:
                    line_up.note_simpler(key, crew.running)
                hear(key, [attempt] if is_final else attempts[key], is_final)
    for key in () if settings.seconds_left() else open_:
        if all(attempt.stop != "timeout" for attempt in attempts[key]):
            attempts[key].append(kind("auto", "timeout", time.monotonic() - began, OUT_OF_TIME))
    return attempts

"""Named checkers side by side, each to its end."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Collection, Sequence

from rpnx.verify.portfolio.crew import A, Crew, Job, Work, cores
from rpnx.verify.settings import Settings


def run_all(
    checkers: Sequence[str], keys: Collection[int], work: Work[A], settings: Settings, kind: type[A]
) -> dict[int, list[A]]:
    """Every checker on every obligation, as many at a time as there are cores."""
    attempts: dict[int, list[A]] = {key: [] for key in keys}
    waiting = deque(checkers)
    with Crew(work, settings, kind) as crew:
        while (waiting or crew.running) and (left := settings.deadline - time.monotonic()) > 0:
            if waiting and len(crew.running) < cores():
                crew.start(Job(waiting.popleft(), set(keys), settings.memory), settings.timeout)
            elif done := crew.wait(left):
                attempts[done[1]].append(done[2])
    return {key: sorted(found, key=lambda a: checkers.index(a.checker)) for key, found in attempts.items()}

"""Named checkers side by side, each to its end."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Sequence

from rpnx.verify.portfolio.crew import A, Crew, Hear, Job, Work
from rpnx.verify.running.standing import cores
from rpnx.verify.settings import Settings


def run_all(
    checkers: Sequence[str],
    keys: Collection[int],
    work: Work[A],
    settings: Settings,
    kind: type[A],
    hear: Hear[A] = lambda *_: None,
) -> dict[int, list[A]]:
    """Every checker on every obligation, as many at a time as there are cores."""
    attempts: dict[int, list[A]] = {key: [] for key in keys}
    waiting = deque(checkers)
    with Crew(work, settings, kind) as crew:
        while waiting or crew.running:
            if waiting and len(crew.running) < cores():
                crew.start(Job(waiting.popleft(), set(keys), settings.memory), settings.timeout)
            elif done := crew.wait():
                _, key, attempt = done
                attempts[key] = sorted([*attempts[key], attempt], key=lambda a: checkers.index(a.checker))
                hear(key, attempts[key], len(attempts[key]) == len(checkers))
    return attempts

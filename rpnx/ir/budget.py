"""Counting work, so that a search can be ended between two of its steps."""

from __future__ import annotations

from collections.abc import Callable

Spend = Callable[[int], None]
"""Told of work, such as how many nodes are about to be tried. It may raise, to end a search that takes too long."""


class Exhausted(Exception):
    """The search has to stop. What it has built so far stays usable."""


class Budget:
    """A unit is about the work of testing one transition."""

    def __init__(self, left: int = 0) -> None:
        self.left = left

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            self.run_out()

    def run_out(self) -> None:
        raise Exhausted

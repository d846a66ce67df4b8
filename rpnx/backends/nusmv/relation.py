"""The transition relation as a balanced tree over the variable order, in which steps share their frame conditions.

A step belongs to the smallest block of the tree that holds all that it changes, and speaks of that block alone. The
text is then near-linear in the size of the system, and NuSMV builds each part of the diagram once.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rpnx.backends.nusmv.expressions import joined


class Definition(NamedTuple):
    name: str
    body: str
    about: str = ""


class Move(NamedTuple):
    """A step, before its frame condition is added."""

    name: str
    guard: str
    assignments: Mapping[int, str]
    """By position in the order."""


class Relation:
    def __init__(self, names: Sequence[str], moves: Sequence[Move]) -> None:
        """`names` are the variables in their order; there is at least one."""
        self._names = names
        self.frames: list[Definition] = []
        self.blocks: list[Definition] = []
        self.steps: dict[str, str] = {}
        """The body of each move, by its name."""
        self.unchanged = self._define_frames(0, len(names))
        self.any_step = self._block(0, len(names), moves) if moves else "FALSE"

    def _frame(self, low: int, high: int) -> str:
        return f"next({self._names[low]}) = {self._names[low]}" if high - low == 1 else f"keep_{low + 1}_{high}"

    def _define_frames(self, low: int, high: int) -> str:
        if high - low > 1:
            middle = (low + high) // 2
            halves = self._define_frames(low, middle), self._define_frames(middle, high)
            self.frames.append(Definition(self._frame(low, high), " & ".join(halves)))
        return self._frame(low, high)

    def _effect(self, low: int, high: int, changed: Sequence[int], move: Move) -> list[str]:
        """From the last variable to the first: NuSMV conjoins from the left, and adding to a diagram's top is cheap."""
        if not changed:
            return [self._frame(low, high)]
        if high - low == 1:
            return [move.assignments[low]]
        middle = (low + high) // 2
        before, after = [n for n in changed if n < middle], [n for n in changed if n >= middle]
        return self._effect(middle, high, after, move) + self._effect(low, middle, before, move)

    def _block(self, low: int, high: int, moves: Sequence[Move]) -> str:
        middle = (low + high) // 2
        options, first, second = [], [], []
        for move in moves:
            changed = sorted(move.assignments)
            if changed and high - low > 1 and changed[-1] < middle:
                first.append(move)
            elif changed and high - low > 1 and changed[0] >= middle:
                second.append(move)
            else:
                options.append(move.name)
                self.steps[move.name] = f"{move.guard} & ({joined('&', self._effect(low, high, changed, move))})"
        if first:
            options.append(f"({self._block(low, middle, first)} & {self._frame(middle, high)})")
        if second:
            options.append(f"({self._frame(low, middle)} & {self._block(middle, high, second)})")
        if len(options) == 1:
            return options[0]
        self.blocks.append(Definition(f"move_{low + 1}_{high}", joined("|", options, "\n    ")))
        return self.blocks[-1].name

"""A backtracking search as Promela: loops one after another, each of which jumps back into the one before.

They are not nested, since SPIN allows only 64 levels. And a search can be taken up again after a hit, by a jump to its
last loop.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rpnx.backends.spin.slots.code import Choice, Label, Remark, Statements, every


@dataclass
class Level:
    """Finds the next value of its cursor that passes the tests, then binds places. Without one it only tests."""

    about: str
    cursor: str | None = None
    start: str = "0"
    stop: str = "0"
    unique: bool = False
    """At most one value passes, so it is no use to come back for another."""
    tests: list[str] = field(default_factory=list)
    bindings: dict[str, str] = field(default_factory=dict)


class Search(NamedTuple):
    levels: Sequence[Level]
    forbidden: Sequence[Sequence[Level]] = ()
    """A hit counts only if none of these searches has one."""

    @property
    def is_hopeless(self) -> bool:
        return _is_hopeless(self.levels)

    def code(self, prefix: str, exhausted: str) -> tuple[Statements, str]:
        """Statements that run to their end at a hit, or else jump to `exhausted`; and the label of the next attempt."""
        code, again = _loops(self.levels, prefix, exhausted)
        for number, levels in enumerate(self.forbidden, 1):
            if not _is_hopeless(levels):
                allowed = f"{prefix}_nac_{number}"
                code += [*_loops(levels, allowed, allowed)[0], f"goto {again}", Label(allowed), "skip"]
        return code, again


def _is_hopeless(levels: Sequence[Level]) -> bool:
    return any("false" in level.tests for level in levels)


def _loops(levels: Sequence[Level], prefix: str, back: str) -> tuple[Statements, str]:
    code: Statements = []
    for number, level in enumerate(levels):
        test, cursor = every(level.tests), level.cursor
        if cursor is not None:
            again = f"{prefix}_{number}"
            options: list[tuple[str, Statements]] = [
                (f"{cursor} >= {level.stop}", [f"goto {back}"]),
                (every([f"{cursor} < {level.stop}", test]), ["break"]),
                ("else", [f"{cursor}++"] if level.unique else [Label(again), f"{cursor}++"]),
            ]
            code += [Remark(level.about), f"{cursor} = {level.start}", Choice("do", options)]
            back = back if level.unique else again
        elif test != "true":
            code += [Remark(level.about), Choice("if", [(test, []), ("else", [f"goto {back}"])])]
        code += [f"{place} = {slot}" for place, slot in level.bindings.items()]
    return code, back

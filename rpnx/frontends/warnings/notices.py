"""Warnings about a model, gathered so that a thousand like cases make one line."""

from __future__ import annotations

from collections import Counter

from rpnx.ir.errors import Location


class Notices:
    def __init__(self) -> None:
        self._first: dict[str, tuple[str, Location | None]] = {}
        self._cases: Counter[str] = Counter()

    def add(self, message: str, subject: str = "", location: Location | None = None) -> None:
        """`subject` names the node or rule concerned. The first one is shown, the others are counted."""
        self._first.setdefault(message, (subject, location))
        self._cases[message] += 1

    def lines(self) -> list[str]:
        lines = []
        for message, (subject, location) in self._first.items():
            more = f" and {self._cases[message] - 1} more" if self._cases[message] > 1 else ""
            lines.append((f"{location}: " if location else "") + message + (f" ({subject}{more})" if subject else ""))
        return lines

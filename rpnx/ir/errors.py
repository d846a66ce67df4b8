"""The errors that reach users as a message, never as a traceback."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Location(NamedTuple):
    """A file (or an option such as `--ltl`), and where in it. Lines and columns count from 1."""

    source: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)


class RpnxError(Exception):
    """The base of the errors about a model or a request. The runners' `ToolError` stands apart."""


class InputError(RpnxError):
    """A model, property, config or option is wrong."""

    def __init__(self, cause: str, location: Location | None = None) -> None:
        super().__init__(cause, location)
        self.cause = cause
        self.location = location

    def __str__(self) -> str:
        return f"{self.location}: {self.cause}" if self.location else self.cause


class Unsupported(RpnxError):
    """The input is sound, but this checker or format cannot express it, or not at a bearable size."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the known words nearest to `word`; empty if there are none."""
    from difflib import get_close_matches

    words = sorted(set(known))
    folded = {known_word.casefold(): known_word for known_word in words}
    near = [folded[match] for match in get_close_matches(word.casefold(), folded, n=3, cutoff=0.5)]
    if near:
        return "; did you mean " + " or ".join(map(repr, near)) + "?"
    return (
        "; there " + ("is only " if len(words) == 1 else "are ") + ", ".join(map(repr, words))
        if 0 < len(words) <= 12
        else ""
    )

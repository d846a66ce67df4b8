"""The errors that reach users as a message, never as a traceback."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

_MOST_LISTED = 12
_MOST_COMPARED = 100
"""Characters of a word, as comparing takes quadratic time."""


class Location(NamedTuple):
    """A file (or an option such as `--ltl`), and where in it. Lines and columns count from 1."""

    source: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)


class IndexedLocation(Location):
    """Within a family, where one line stands for many."""

    indices: Mapping[str, int] = {}

    @classmethod
    def of(cls, location: Location, indices: Mapping[str, int]) -> Location:
        if not indices:
            return location
        indexed = cls(*location)
        indexed.indices = indices
        return indexed

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.indices.items())
        return super().__str__() + f" (for {values})" * bool(values)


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
    """The end of a message that offers what `word` may be a slip for, or else a few known words. It may be empty."""
    words = sorted(set(known))
    if offer := correction(word, words):
        return offer
    if not 0 < len(words) <= _MOST_LISTED:
        return ""
    return "; there " + ("is only " if len(words) == 1 else "are ") + ", ".join(map(repr, words))


def correction(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers what `word` may be a slip for; empty if no known word is that near."""
    from difflib import get_close_matches

    typed = word.casefold()
    folded = {known_word.casefold(): known_word for known_word in sorted(set(known))}
    # difflib is quick over many names, but also finds `read` near `rate`, so it only draws up the shortlist.
    shortlist = get_close_matches(typed, folded, n=20, cutoff=0.4)
    slips = {other: count for other in shortlist if (count := _slips(typed, other)) is not None}
    nearest = [folded[other] for other, count in slips.items() if count == min(slips.values())]
    return "; did you mean " + " or ".join(map(repr, nearest[:3])) + "?" if nearest else ""


def _slips(typed: str, meant: str) -> int | None:
    """How far apart two words are, if one can be the other mistyped, shortened or lengthened."""
    shorter, longer = sorted((typed[:_MOST_COMPARED], meant[:_MOST_COMPARED]), key=len)
    allowed = min(max(1, len(shorter) // 3), 3)
    if (edits := _edits(shorter, longer)) <= allowed and edits < len(longer):
        return edits
    is_part = (len(shorter) >= 3 and longer.startswith(shorter)) or (len(shorter) >= 4 and shorter in longer)
    is_mistyped_start = len(shorter) >= 5 and _edits(shorter, longer[: len(shorter)]) == 1
    return allowed + 1 if is_part else allowed + 2 if is_mistyped_start else None


def _edits(one: str, other: str) -> int:
    """The fewest characters to add, drop, replace or swap with a neighbour."""
    rows = [list(range(len(other) + 1))]
    for i, mine in enumerate(one, 1):
        row = [i]
        for j, theirs in enumerate(other, 1):
            row.append(min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (mine != theirs)))
            if i > 1 and j > 1 and (mine, one[i - 2]) == (other[j - 2], theirs):
                row[-1] = min(row[-1], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]

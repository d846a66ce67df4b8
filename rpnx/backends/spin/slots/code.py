"""The statements of a d_step as a tree, which the template prints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from rpnx.backends.spin.expressions import chain

_LONGEST_LINE = 100


class Label(NamedTuple):
    label: str


class Remark(NamedTuple):
    remark: str
    """The user's text, for a comment."""


class Choice(NamedTuple):
    """The guards exclude each other, so it does not matter which option a d_step prefers."""

    keyword: Literal["if", "do"]
    options: Sequence[tuple[str, Code]]

    @property
    def is_short(self) -> bool:
        return all(is_flat(body) for _, body in self.options) and characters([self]) < _LONGEST_LINE


Code = Sequence[str | Label | Remark | Choice]
Statements = list[str | Label | Remark | Choice]


def every(tests: Iterable[str]) -> str:
    """Each test must bind at least as tightly as `&&`."""
    needed = [test for test in dict.fromkeys(tests) if test != "true"]
    return "false" if "false" in needed else chain(" && ", needed or ["true"])


def some(tests: Iterable[str]) -> str:
    possible = [test for test in dict.fromkeys(tests) if test != "false"] or ["false"]
    return "true" if "true" in possible else possible[0] if len(possible) == 1 else f"({chain(' || ', possible)})"


def equal(one: str, other: str) -> str:
    return "true" if one == other else "false" if one.isdigit() and other.isdigit() else f"{one} == {other}"


def when(test: str, body: Code) -> Statements:
    if test == "false" or not body:
        return []
    return [Choice("if", [(test, body), ("else", [])])]


def as_long_as(test: str, body: Code) -> Choice:
    return Choice("do", [(test, body), ("else", ["break"])])


def for_each(cursor: str, start: int | str, stop: int | str, body: Code) -> Statements:
    return [f"{cursor} = {start}", as_long_as(f"{cursor} < {stop}", [*body, f"{cursor}++"])]


def affine(factor: int, number: str, offset: int = 0) -> str:
    """`factor * number + offset`, as briefly as it can be written."""
    if number.isdigit():
        return str(factor * int(number) + offset)
    product = number if factor == 1 else f"{factor} * ({number})" if " " in number else f"{factor} * {number}"
    return f"{product} {'+' if offset > 0 else '-'} {abs(offset)}" if offset else product


def is_flat(code: Code) -> bool:
    return all(isinstance(statement, str) for statement in code)


def statements(code: Code) -> int:
    """At least as many as SPIN counts: it adds up to two of its own to a choice."""
    choices = [each for each in code if isinstance(each, Choice)]
    inner = sum(3 + sum(1 + statements(body) for _, body in choice.options) for choice in choices)
    return inner + sum(isinstance(each, str) for each in code)


def characters(code: Code) -> int:
    options = [option for each in code if isinstance(each, Choice) for option in each.options]
    inner = sum(len(guard) + 6 + characters(body) for guard, body in options)
    return inner + sum(len(each) + 2 for each in code if isinstance(each, str))

"""Numbers and ranges on the command line: `5`, `0.25`, `1..10`, `0..1:0.1` and `1,2,4`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from rpnx.ir.errors import InputError, Location

MOST_POINTS = 10_000
_NUMBER = r"\s*([+-]?(?:[0-9]{1,100}(?:\.[0-9]{1,100})?|\.[0-9]{1,100})(?:[eE][+-]?[0-9]{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::{_NUMBER})?)?")
_USUAL_STEPS = 20

Number = int | Fraction


def parameter_values(settings: Sequence[str]) -> dict[str, list[Number]]:
    values = {}
    for setting in settings:
        name, _, text = setting.partition("=")
        if not name.strip() or not (found := numbers_in(text, "--set", counts=True)):
            raise InputError(f"{setting!r} is not NAME=NUMBER, such as M=20", Location("--set"))
        values[name.strip()] = found
    return values


def numbers_in(text: str, option: str, counts: bool = False) -> list[Number] | None:
    """None if it is no list of numbers and ranges.

    Without a step, a range of whole numbers goes by 1 if it `counts` or is short. Any other has twenty steps.
    """
    numbers: list[Number] = []
    for part in text.split(","):
        if not (found := _RANGE.fullmatch(part)):
            return None
        first, last = _number(found[1]), _number(found[2] or found[1])
        if found[3]:
            step = _number(found[3])
        else:
            is_whole = isinstance(first + last, int) and (counts or last - first <= _USUAL_STEPS)
            step = 1 if is_whole or first == last else Fraction(last - first, _USUAL_STEPS)
        if last < first or step <= 0:
            raise InputError(
                f"{part.strip()!r} does not go upwards; a range is as in 1..10 or 0..1:0.1", Location(option)
            )
        if len(numbers) + (count := (last - first) // step + 1) > MOST_POINTS:
            raise InputError(f"{text!r} has more than {MOST_POINTS:,} values", Location(option))
        numbers += (first + n * step for n in range(count))
    are_whole = all(isinstance(number, int) for number in numbers)  # if not, `/` must round none of them
    return list(dict.fromkeys(number if are_whole else Fraction(number) for number in numbers))


def _number(word: str) -> Number:
    return int(word) if word.lstrip("+-").isdigit() else Fraction(word)

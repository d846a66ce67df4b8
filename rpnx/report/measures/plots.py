"""Where the marks of a sweep's plots go, in the coordinates of their SVG."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rpnx.ir.timing import number_text
from rpnx.report.measures.numbers import value_text
from rpnx.report.measures.sweep import Grid
from rpnx.verify.measuring.readings import Measurement

_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 600, 14, 280
_MOST_INTERVALS = 8


class Axis(NamedTuple):
    title: str
    ticks: list[float]
    start: int
    end: int

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)


class Mark(NamedTuple):
    x: float
    y: float | None
    """None where only an interval is known."""
    low: float
    high: float
    title: str


class Plot(NamedTuple):
    x: Axis
    y: Axis
    series: dict[str, list[Mark]]


def plots_of(grid: Grid) -> Iterator[Plot]:
    """One for each measure, against the last axis, with a line for each value of the others."""
    for title in grid.titles if grid.axes else ():
        found = {key: row[title] for key, row in sorted(grid.rows.items()) if title in row}
        ends = {key: r.estimate[:2] for key, r in found.items() if r.estimate and math.isfinite(sum(r.estimate[:2]))}
        if len(ends) < 2:
            continue
        x = Axis(grid.axes[-1], _ticks([float(key[-1]) for key in ends]), _LEFT, _RIGHT)
        y = Axis(title, _ticks([0, *(end for pair in ends.values() for end in pair)]), _BOTTOM, _TOP)
        series: dict[str, list[Mark]] = {}
        for key, (low, high) in ends.items():
            settings = [f"{axis} = {number_text(value)}" for axis, value in zip(grid.axes, key, strict=True)]
            mark = Mark(
                x.at(float(key[-1])),
                _height(y, found[key]),
                y.at(low),
                y.at(high),
                f"{', '.join(settings)}: {value_text(found[key])}",
            )
            series.setdefault(", ".join(settings[:-1]), []).append(mark)
        yield Plot(x, y, series)


def _height(y: Axis, result: Measurement) -> float | None:
    return None if result.value is None else y.at(result.value)


def _ticks(values: Sequence[float]) -> list[float]:
    """Round numbers that span the values. Whole numbers get whole ones."""
    low, high = min(values), max(values)
    least = (high - low or abs(high) or 1) / _MOST_INTERVALS
    least = max(least, 1) if all(value == int(value) for value in values) else least
    unit = 10 ** math.floor(math.log10(least))
    step = next(base * unit for base in (1, 2, 5, 10) if base * unit >= least)
    first = math.floor(low / step + 1e-9)
    return [n * step for n in range(first, max(first + 1, math.ceil(high / step - 1e-9)) + 1)]

"""Where the marks of a plot go, in the coordinates of its SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from rpnx.bench.reports import units
from rpnx.bench.reports.summary import TIME, Measure, Row, grouped

_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 468, 14, 246
_INSET = 14
_LEAST = 0.001
"""Stands for 0, which a logarithmic axis does not have."""
_ROOM_FOR_A_LABEL = 30


class Axis(NamedTuple):
    title: str
    low: float
    high: float
    start: float
    end: float
    logarithmic: bool = True

    def at(self, value: float) -> float:
        low, high, value = (math.log(max(n, _LEAST)) if self.logarithmic else n for n in (self.low, self.high, value))
        share = (value - low) / (high - low) if high > low else 0.5
        return round(self.start + share * (self.end - self.start), 1)


class Mark(NamedTuple):
    x: float
    y: float
    title: str
    whisker: tuple[float, float] | None = None


class Series(NamedTuple):
    checker: str
    marks: list[Mark]
    at_limit: list[Mark]


class Plot(NamedTuple):
    x: Axis
    y: Axis
    x_ticks: list[int]
    y_ticks: list[float]
    limit: float | None
    series: list[Series]
    frame: tuple[int, int, int, int] = _LEFT, _RIGHT, _TOP, _BOTTOM


def against_size(rows: Sequence[Row], measure: Measure) -> Plot | None:
    """The rows are one property's, by size. None if there is nothing to show."""
    cells = [(row, name, cell) for row in rows for name, cell in row.cells.items()]
    measured = [(row, name, cell, spread) for row, name, cell in cells if (spread := cell.spread(measure))]
    stopped = [
        (row, name, run)
        for row, name, cell in cells
        for run in [run for run in cell.runs if run.stop == measure.stop][:1]
        if not cell.spread(measure)
    ]
    limits = {measure.limit(run) for *_, run in stopped}
    if not measured and not stopped:
        return None
    sizes = sorted({row.size or 1 for row in rows})
    x = Axis("size", sizes[0], sizes[-1], _LEFT + _INSET, _RIGHT - _INSET)
    y, y_ticks = _decades(measure, [*limits, *(value for *_, spread in measured for value in spread)])
    series = {name: Series(name, [], []) for name in rows[0].cells}
    for row, name, cell, spread in measured:
        whisker = (y.at(spread.least), y.at(spread.most)) if spread.least < spread.most else None
        title = f"{row.model}, {name}: {cell.text(measure)} {measure.unit}"
        series[name].marks.append(Mark(x.at(row.size or 1), y.at(spread.median), title, whisker))
    for row, name, run in stopped:
        title = f"{row.model}, {name}: {row.cells[name].median(measure)}"
        series[name].at_limit.append(Mark(x.at(row.size or 1), y.at(measure.limit(run)), title))
    return Plot(x, y, _thinned(x, sizes), y_ticks, max(limits, default=None), list(series.values()))


def cactus(rows: Sequence[Row]) -> Plot | None:
    """For each checker, the time within which it answers each of its n easiest questions."""
    solved = [(spread.median, name, row) for row in rows for name, c in row.cells.items() if (spread := c.spread(TIME))]
    if not solved:
        return None
    by_checker = grouped(sorted(solved, key=lambda entry: entry[:2]), lambda entry: entry[1])
    most = max(map(len, by_checker.values()))
    x = Axis("questions answered", 1, most, _LEFT + _INSET, _RIGHT - _INSET, logarithmic=False)
    y, y_ticks = _decades(TIME, [seconds for seconds, *_ in solved])
    series = []
    for name, entries in sorted(by_checker.items()):
        marks = [
            Mark(x.at(rank), y.at(seconds), f"{row.model}, {row.property}, {name}: {units.figure(seconds)} s")
            for rank, (seconds, _, row) in enumerate(entries, 1)
        ]
        series.append(Series(name, marks, []))
    step = next(step for power in range(10) for base in (1, 2, 5) if most / (step := base * 10**power) <= 10)
    return Plot(x, y, list(range(step, most + 1, step)), y_ticks, None, series)


def _decades(measure: Measure, values: Sequence[float]) -> tuple[Axis, list[float]]:
    low = math.floor(math.log10(max(min(values), _LEAST)))
    high = max(low + 1, math.ceil(math.log10(max(*values, _LEAST))))
    ticks = [10.0**power for power in range(low, high + 1)]
    return Axis(f"{measure.name} in {measure.unit}", ticks[0], ticks[-1], _BOTTOM, _TOP), ticks


def _thinned(axis: Axis, values: Sequence[int]) -> list[int]:
    ticks = [values[0]]
    for value in values:
        if axis.at(value) - axis.at(ticks[-1]) >= max(_ROOM_FOR_A_LABEL, 8 * len(f"{value:,}")):
            ticks.append(value)
    return ticks

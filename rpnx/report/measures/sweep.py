"""Measures at several values of parameters or times, as one grid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from rpnx.ir.model import Parameters
from rpnx.verify.measuring.readings import Measurement, Measurements
from rpnx.verify.results import CONFLICT, FAILED, OK, UNDECIDED

WITHIN = "within"


class Point(NamedTuple):
    parameters: Parameters
    """Those that are swept."""
    found: Measurements


class Grid(NamedTuple):
    axes: list[str]
    titles: list[str]
    rows: dict[tuple[int | Fraction, ...], dict[str, Measurement]]


class Sweep(NamedTuple):
    points: Sequence[Point]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for point in self.points for warning in point.found.warnings))

    @property
    def exit_code(self) -> int:
        codes = {point.found.exit_code for point in self.points}
        return next((code for code in (CONFLICT, FAILED, UNDECIDED) if code in codes), OK)

    def grids(self) -> list[Grid]:
        """One over the parameters, and one that also has the time, for probabilities that are asked at several."""
        axes = list(self.points[0].parameters)
        plain, timed = Grid(axes, [], {}), Grid([*axes, WITHIN], [], {})
        for parameters, found in self.points:
            times = Counter(_untimed_title(each) for each in found.results if each.asked.within is not None)
            for result in found.results:
                grid, key, title = plain, tuple(parameters.values()), result.asked.title
                if result.asked.within is not None and times[_untimed_title(result)] > 1:
                    grid, key, title = timed, (*key, result.asked.within), _untimed_title(result)
                grid.rows.setdefault(key, {})[title] = result
                grid.titles.extend([title] * (title not in grid.titles))
        return [grid for grid in (plain, timed) if grid.rows]


def _untimed_title(result: Measurement) -> str:
    return result.asked.title.rpartition(f" {WITHIN} ")[0] or result.asked.title

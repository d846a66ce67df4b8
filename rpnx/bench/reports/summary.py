"""The records as tables: a row for each model and property, and a cell for each checker's repetitions."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from rpnx.bench.records import ANSWERS, Record, counts_differ, values_differ
from rpnx.bench.reports import units

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

_STOPS = {"timeout": "time-out", "memory": "out of memory", "replay": "wrong trace"}


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def order(record: Record) -> tuple[object, ...]:
    """The same however the runs were scheduled."""
    subject = (record.property, record.size) if record.family else (_natural(record.model), _natural(record.property))
    return record.experiment, record.family or "", *subject, record.model, record.checker, record.repetition


def _natural(name: str) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(20), name)


def outcome(record: Record) -> str:
    return record.verdict if record.verdict in ANSWERS else _STOPS.get(record.stop, record.stop)


class Measure(NamedTuple):
    name: str
    unit: str
    of: Callable[[Record], float | None]
    limit: Callable[[Record], float]
    stop: str
    """That of a run which has reached the limit."""


TIME = Measure("time", "s", lambda run: run.seconds, lambda run: run.timeout, "timeout")
MEMORY = Measure(
    "peak memory",
    "MiB",
    lambda run: run.memory_bytes and run.memory_bytes / units.MEBIBYTE,
    lambda run: run.memory_limit / units.MEBIBYTE,
    "memory",
)


class Spread(NamedTuple):
    median: float
    least: float
    most: float


class Cell(NamedTuple):
    runs: list[Record]

    @classmethod
    def of(cls, runs: list[Record]) -> Cell:
        """A repetition that was skipped says nothing against those that were made."""
        return cls([run for run in runs if run.stop != "skipped"] or runs)

    def spread(self, measure: Measure) -> Spread | None:
        """A run without an answer counts as infinite, so there is a median only if most runs have one."""
        values = [value for run in self.runs if run.verdict in ANSWERS and (value := measure.of(run)) is not None]
        median = statistics.median(values + [math.inf] * (len(self.runs) - len(values))) if values else math.inf
        return Spread(median, min(values), max(values)) if median < math.inf else None

    def median(self, measure: Measure) -> str:
        """Or why there is none."""
        if spread := self.spread(measure):
            return units.figure(spread.median)
        return statistics.mode([outcome(run) for run in self.runs if run.verdict not in ANSWERS] or [""])

    def range(self, measure: Measure) -> str:
        if len(self.runs) < 2 or (spread := self.spread(measure)) is None:
            return ""
        answered = sum(run.verdict in ANSWERS for run in self.runs)
        share = f", {answered} of {len(self.runs)}" if answered < len(self.runs) else ""
        return f"{units.figure(spread.least)}–{units.figure(spread.most)}{share}"

    def text(self, measure: Measure) -> str:
        return self.median(measure) + (f" ({spread})" if (spread := self.range(measure)) else "")


class Row(NamedTuple):
    model: str
    property: str
    size: int | None
    cells: dict[str, Cell]
    """By checker. One that was not asked has an empty cell."""

    def answer(self) -> str:
        runs = [run for cell in self.cells.values() for run in cell.runs]
        verdicts = {run.verdict for run in runs}.intersection(ANSWERS)
        counts = [(run.states, run.exact) for run in runs if run.verdict == "counted"]
        if len(verdicts) > 1 or counts_differ(counts) or any(run.stop == "replay" for run in runs):
            return "conflict"
        if measured := [run for run in runs if run.verdict == "measured"]:
            is_conflict = values_differ([run.estimate() for run in measured])
            return "conflict" if is_conflict else units.value(min(measured, key=lambda run: run.confidence or 0))
        if counts:
            return units.count(max(counts, key=lambda count: bool(count[1]))[0] or 0)
        return verdicts.pop() if verdicts else "unknown"

    def fastest(self) -> str | None:
        """None unless there is someone to beat."""
        times = {name: spread.median for name, cell in self.cells.items() if (spread := cell.spread(TIME))}
        return min(times, key=times.__getitem__) if times and len(self.cells) > 1 else None


class Sheet(NamedTuple):
    """One family of an experiment, or all its models that have none."""

    experiment: str
    family: str | None
    checkers: list[str]
    rows: list[Row]
    limits: str

    @property
    def title(self) -> str:
        return f"{self.experiment}: {self.family}" if self.family else self.experiment


def sheets(records: Sequence[Record]) -> list[Sheet]:
    """`records` are in `order`."""
    return [_sheet(runs) for runs in grouped(records, lambda run: (run.experiment, run.family)).values()]


def _sheet(records: list[Record]) -> Sheet:
    checkers = sorted({record.checker for record in records})
    rows = []
    for (model, title), runs in grouped(records, lambda run: (run.model, run.property)).items():
        cells = {checker: Cell.of([run for run in runs if run.checker == checker]) for checker in checkers}
        rows.append(Row(model, title, runs[0].size, cells))
    limits = dict.fromkeys(f"{TIME.limit(run):g} s and {MEMORY.limit(run):,.0f} MiB" for run in records)
    return Sheet(records[0].experiment, records[0].family, checkers, rows, ", or ".join(limits))

"""report.html: one file with no script, which needs the folder only for its links to models and logs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rpnx.bench.records import ANSWERS, EXHAUSTED, Record
from rpnx.bench.reports import plots
from rpnx.bench.reports.findings import Finding, agreement
from rpnx.bench.reports.rendering import render
from rpnx.bench.reports.summary import MEMORY, TIME, Row, Sheet, grouped

_OURS = ("maude", "spin", "nusmv", "builtin", "saturation", "smt", "native", "equation")
_STYLES = 8
"""How many pairs of a colour and a shape the template has."""


class _Panel(NamedTuple):
    """One property of a family, or all of an experiment's other models."""

    property: str | None
    rows: list[Row]
    plots: list[plots.Plot]


class _Chapter(NamedTuple):
    experiment: str
    cactus: plots.Plot | None
    scores: dict[str, tuple[int, int]]
    """How many questions each checker has answered, and how many it was asked."""
    sheets: list[tuple[Sheet, list[_Panel]]]


def as_html(records: Sequence[Record], sheets: Sequence[Sheet], findings: Sequence[Finding]) -> bytes:
    checkers = sorted({record.checker for record in records})
    answers = Counter(question for question, _ in {(r.question, r.checker) for r in records if r.verdict in ANSWERS})
    setups = {
        (run.checker, run.options, run.tool_version, run.runner, (run.image or "").removeprefix("sha256:")[:12])
        for run in records
        if run.tool_version
    }
    return render(
        "report.html.j2",
        records=records,
        findings=findings,
        checkers=checkers,
        styles=_styles(checkers),
        totals={
            "runs": sum(record.stop != "skipped" for record in records),
            "answered": sum(record.verdict in ANSWERS for record in records),
            "reached a limit": sum(record.stop in EXHAUSTED for record in records),
            "skipped": sum(record.stop == "skipped" for record in records),
            "questions cross-validated": sum(count > 1 for count in answers.values()),
        },
        agreement=agreement(records),
        chapters=[_chapter(group) for group in grouped(sheets, lambda sheet: sheet.experiment).values()],
        setups=sorted(setups),
        machines=sorted({record.machine for record in records if record.machine}),
        releases=sorted({record.rpnx_version for record in records}),
        last=max((record.finished or "" for record in records), default=""),
    )


def _styles(checkers: Sequence[str]) -> dict[str, int]:
    """Our checkers look the same in every report. The others take the styles that are left."""
    styles = {name: _OURS.index(name) for name in checkers if name in _OURS}
    free = [style for style in range(_STYLES) if style not in styles.values()]
    others = [name for name in checkers if name not in styles]
    return styles | {name: free[number % len(free)] for number, name in enumerate(others)}


def _chapter(sheets: list[Sheet]) -> _Chapter:
    rows = [row for sheet in sheets for row in sheet.rows]
    cells = grouped((entry for row in rows for entry in row.cells.items() if entry[1].runs), lambda entry: entry[0])
    scores = {name: (sum(bool(cell.spread(TIME)) for _, cell in own), len(own)) for name, own in sorted(cells.items())}
    return _Chapter(sheets[0].experiment, plots.cactus(rows), scores, [(sheet, _panels(sheet)) for sheet in sheets])


def _panels(sheet: Sheet) -> list[_Panel]:
    if sheet.family is None:
        return [_Panel(None, sheet.rows, [])]
    return [
        _Panel(title, rows, [plot for measure in (TIME, MEMORY) if (plot := plots.against_size(rows, measure))])
        for title, rows in grouped(sheet.rows, lambda row: row.property).items()
    ]

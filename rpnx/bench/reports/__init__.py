"""Tables and the page, made from the records alone."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from rpnx.bench import store
from rpnx.bench.records import Record
from rpnx.bench.reports import findings, page, summary, tables
from rpnx.files import write_output


def write_reports(records: Sequence[Record], folder: Path) -> None:
    ordered = sorted(records, key=summary.order)
    found, sheets = findings.cross_validate(ordered), summary.sheets(ordered)
    write_output(folder / store.CSV, tables.as_csv(ordered))
    write_output(folder / store.MARKDOWN, tables.as_markdown(sheets, found))
    write_output(folder / store.LATEX, tables.as_latex(sheets, found))
    write_output(folder / store.PAGE, page.as_html(ordered, sheets, found))

"""`--html`."""

from __future__ import annotations

from pathlib import Path

import click

from rpnx.cli import console
from rpnx.files import check_outputs, write_output
from rpnx.verify.analysis.findings import Analysis
from rpnx.verify.results import Report


def check_page(path: Path | None, inputs: list[Path]) -> None:
    """Before the long work."""
    if str(path) == "-":
        raise click.BadParameter("standard output has the verdicts; name a file", param_hint="--html")
    check_outputs([path] if path else [], inputs)


def write_page(report: Report | Analysis, path: Path, inputs: list[Path]) -> None:
    from rpnx.report.page import report_page

    with console.progress("drawing"):
        page = report_page(report)
    console.warn(page.warnings)
    write_output(path, page.html, inputs)

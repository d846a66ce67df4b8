"""`rpnx analyze`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from rpnx import api
from rpnx.cli import budget, console, options, pages
from rpnx.cli.budget import Budget
from rpnx.report import documents
from rpnx.report.analysis import analysis_document, analysis_lines, empty_document


@click.command("analyze")
@budget.option(empty_document)
@options.model_files
@click.option("--final", multiple=True, metavar="MARKING", help="Where a run should end, such as 'done' or 'a + 2 b'.")
@partial(options.limits, timed="all questions together")
@options.as_json
@options.html
def command(source: options.Source, budget: Budget, as_json: bool, html: Path | None, **limits: Any) -> int:
    """Answer the standard questions, without any property.

    Deadlocks, bounds, safety, dead transitions and rules, liveness, reversibility, the number of configurations, and
    soundness. The final marking for that is --final, the file's own, or the sink of a workflow net.

    \b
    Examples:
      rpnx analyze N1.pnml r1.pnml
      rpnx analyze workflow.pnml --final end --html report.html
    """
    pages.check_page(html, source.files)
    with console.progress("analysing") as tell:
        analysis = api.analyze(source.model, budget=budget.left(), progress=tell, **limits)
    budget.stop()
    console.warn(warning for warning in analysis.warnings if warning not in source.model.warnings)
    if as_json:
        console.emit(documents.dumps(analysis_document(analysis)))
    else:
        console.show(analysis_lines(analysis))
    if html:
        pages.write_page(analysis, html, source.files)
    return analysis.exit_code

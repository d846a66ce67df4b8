"""`rpnx measure`."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import Any

import click

from rpnx import api
from rpnx.cli import budget, console, options, pages
from rpnx.cli.budget import USED_UP, Budget
from rpnx.files import check_outputs, write_output
from rpnx.ir.measures import DEFAULT_PRECISION
from rpnx.ir.model import Model, Parameters
from rpnx.ir.rates import TimingError
from rpnx.ir.timing import number_text
from rpnx.report import documents, terminal
from rpnx.report.measures import text
from rpnx.report.measures.sweep import Point, Sweep
from rpnx.report.words import counted
from rpnx.verify.settings import OutOfBudget

_CHECKERS = (
    "native, builtin, storm or simulation; several, with commas, are cross-validated. all is native and storm. "
    "auto, the default, is native, or builtin without a C compiler."
)


@click.command("measure", cls=options.AsksProperties)
@budget.option(lambda: {"results": []})
@options.swept_model_files
@options.measures
@click.option("--precision", type=float, default=DEFAULT_PRECISION, help="The relative error allowed [default: 1e-6].")
@click.option("--seed", type=int, default=0, help="For --with simulation: the same seed gives the same runs.")
@partial(options.limits, timed="each measure", checkers=_CHECKERS)
@options.as_json
@click.option("--csv", type=options.FILE, metavar="FILE", help="Also write the values as CSV; - is standard output.")
@click.option("--html", type=options.FILE, metavar="FILE", help="Also write a page with the tables and plots.")
def command(
    sources: options.Sources,
    measures: options.Measures,
    budget: Budget,
    as_json: bool,
    csv: Path | None,
    html: Path | None,
    **limits: Any,
) -> int:
    """How often, how long, how likely: numbers from a model with rates.

    Each measure may be repeated. Without any, the model's own are taken. --set and --within also take ranges, such as
    1..10, 0..1:0.1 or 1,2,4, and then give a table.

    \b
    Examples:
      rpnx measure lines.yaml --time-to deadlock
      rpnx measure repair.yaml --steady 'tokens(Up) >= 1' --throughput repair --with all
      rpnx measure lines.yaml --time-to deadlock --set N=1..6 --html life.html
      rpnx measure lines.yaml --probability deadlock --within 0..5000:500 --csv risk.csv
      rpnx measure lines.yaml --time-to deadlock --set N=40 --with simulation
    """
    prints_csv = str(csv) == "-"
    if prints_csv and as_json:
        raise click.BadParameter("standard output has the JSON; name a file", param_hint="--csv")
    pages.check_page(html, sources.files)
    check_outputs(filter(None, [html, None if prints_csv else csv]), sources.files)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a sweep loads NumPy here, before any checker's process
    warned: list[str] = []
    points: list[Point] = []
    try:
        for point in sources.points:
            model = sources.load(point)
            points.append(_point(model, point, measures, {**limits, "budget": budget.left()}, warned))
        budget.stop()
    except OutOfBudget:
        if not points:
            raise
    missing = len(sources.points) - len(points)
    sweep = Sweep(points, f"{USED_UP}, with {counted(missing, 'more setting')} to measure" if missing else None)
    console.warn(warning for warning in sweep.warnings if warning not in warned)
    if as_json or prints_csv:
        console.emit(documents.dumps(text.sweep_document(sweep)) if as_json else text.as_csv(sweep))
    else:
        console.show(text.sweep_lines(sweep))
    if csv and not prints_csv:
        write_output(csv, text.as_csv(sweep), sources.files)
    if html:
        from rpnx.report.page import sweep_page

        write_output(html, sweep_page(sweep), sources.files)
    return sweep.exit_code


def _point(
    model: Model, point: Parameters, measures: options.Measures, limits: dict[str, Any], warned: list[str]
) -> Point:
    console.warn(fresh := [warning for warning in model.warnings if warning not in warned])
    warned += fresh
    setting = "".join(f"{name} = {number_text(value)}: " for name, value in point.items())
    try:
        with console.progress(f"{setting}measuring") as tell:
            asked = measures.of(model)
            found = api.measure(
                model, asked, within=measures.within, progress=lambda news: tell(setting + news), **limits
            )
    except TimingError as error:
        if error.trace and error.trace.steps:
            console.tell(
                [
                    f"{setting}This run leads to the error below:",
                    *(f"  {line}" for line in terminal.trace_lines(model, error.trace)),
                ]
            )
        raise
    return Point(point, found)

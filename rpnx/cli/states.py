"""`rpnx states`."""

from __future__ import annotations

from typing import Any

import click

from rpnx import api
from rpnx.cli import budget, console, options
from rpnx.cli.budget import Budget
from rpnx.report import documents, terminal


@click.command("states")
@budget.option(lambda: {"states": None, "runs": []})
@options.model_files
@click.option("--up-to-isomorphism", is_flag=True, help="Count states that differ only in their ids as one.")
@options.limits
@options.as_json
def command(source: options.Source, budget: Budget, as_json: bool, **limits: Any) -> int:
    """Count the reachable states.

    \b
    Examples:
      rpnx states N1.pnml r1.pnml --with all
      rpnx states production-line.yaml --set M=20
      rpnx states philosophers.yaml --up-to-isomorphism
    """
    with console.progress("counting") as tell:
        count = api.states(source.model, budget=budget.left(), progress=tell, **limits)
    budget.stop()
    console.warn(warning for warning in count.warnings if warning not in source.model.warnings)
    if as_json:
        console.emit(documents.dumps(documents.count_document(count)))
    else:
        console.show(terminal.count_lines(count))
    return count.exit_code

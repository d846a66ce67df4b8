"""`rpnx check`."""

from __future__ import annotations

from typing import Any

import click

from rpnx import api
from rpnx.cli import console, options
from rpnx.ir.formula import Property
from rpnx.report import documents, terminal


@click.command("check", cls=options.AsksProperties)
@options.model_files
@options.properties
@options.limits
@options.as_json
def command(source: options.Source, asked: list[Property], as_json: bool, **limits: Any) -> int:
    """Decide properties of a net and its rules.

    FILES is a net and its rules in any order, a YAML model, or a folder that holds them. Each property option may be
    repeated. Without any, the model's own properties are checked, or else deadlock freedom.

    \b
    Examples:
      rpnx check N1.pnml r1.pnml
      rpnx check N1.pnml r2.pnml --ltl '[]<> t-enabled' --with all
      rpnx check workers.yaml --invariant 'tokens(Busy) <= 3' --ctl 'AG EF applicable(hire)'
      rpnx check model.pnml --properties LTLFireability.xml --timeout 30 --json
    """
    with console.progress("checking") as tell:
        report = api.check(source.model, asked, progress=tell, **limits)
    console.warn(warning for warning in report.warnings if warning not in source.model.warnings)
    if as_json:
        console.emit(documents.dumps(documents.report_document(report)))
    else:
        console.show(terminal.report_lines(report))
    return report.exit_code

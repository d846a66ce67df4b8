"""`rpnx check`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from rpnx import api
from rpnx.cli import console, options, pages
from rpnx.ir.formula import Property
from rpnx.report import documents, terminal


@click.command("check", cls=options.AsksProperties)
@options.model_files
@options.properties
@options.limits
@options.as_json
@options.html
def command(source: options.Source, asked: list[Property], as_json: bool, html: Path | None, **limits: Any) -> int:
    """Decide properties of a net and its rules.

    FILES is a net and its rules in any order, a YAML model, or a folder that holds them. Each property option may be
    repeated. Without any, the model's own properties are checked, or else deadlock freedom.

    \b
    Examples:
      rpnx check N1.pnml r1.pnml
      rpnx check N1.pnml r2.pnml --ltl '[]<> t-enabled' --with all
      rpnx check workers.yaml --invariant 'tokens(Busy) <= 3' --ctl 'AG EF applicable(hire)'
      rpnx check workers.yaml --ltl 'G F applied(hire)' --fair strong
      rpnx check lock-upgrade.yaml --html report.html
      rpnx check model.pnml --properties LTLFireability.xml --timeout 30 --json
    """
    pages.check_page(html, source.files)
    with console.progress("checking") as tell:
        report = api.check(source.model, asked, progress=tell, **limits)
    console.warn(warning for warning in report.warnings if warning not in source.model.warnings)
    if as_json:
        console.emit(documents.dumps(documents.report_document(report)))
    else:
        console.show(terminal.report_lines(report))
    if html:
        pages.write_page(report, html, source.files)
    return report.exit_code

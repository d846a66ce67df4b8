"""`rpnx info`."""

from __future__ import annotations

import click

from rpnx.cli import console, options
from rpnx.report import documents, summary


@click.command("info")
@options.model_files
@options.as_json
def command(source: options.Source, as_json: bool) -> None:
    """Say what was read: the net's size, and what each rule does.

    \b
    Examples:
      rpnx info N1.pnml r1.pnml
      rpnx info model/ --json
    """
    if as_json:
        console.emit(documents.dumps(documents.model_document(source.model)))
    else:
        console.show(summary.model_lines(source.model))

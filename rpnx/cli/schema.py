"""`rpnx schema`."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path

import click

from rpnx.cli import console, options
from rpnx.files import write_output


@click.command("schema")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="Write this file, not standard output.")
def command(output: Path | None) -> None:
    """Print the JSON Schema of YAML models, for editors.

    \b
    Examples:
      rpnx schema -o rpnx.schema.json
      # and as a model's first line:  # yaml-language-server: $schema=rpnx.schema.json
    """
    schema = files("rpnx.frontends.yaml").joinpath("schema.json").read_bytes()
    if output is None or str(output) == "-":
        console.emit(schema)
    else:
        write_output(output, schema)

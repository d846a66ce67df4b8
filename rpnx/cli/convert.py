"""`rpnx convert`."""

from __future__ import annotations

from pathlib import Path

import click

from rpnx.cli import console, options
from rpnx.files import write_output, write_outputs
from rpnx.ir.errors import InputError, Location

_YAML = (".yaml", ".yml")


@click.command("convert")
@click.option("-o", "--output", type=options.PATH, help="A .yaml file; for PNML a folder, or the net's .pnml file.")
@click.option(
    "--to", type=click.Choice(["yaml", "pnml"], case_sensitive=False), help="The format, if -o does not tell."
)
@options.model_files
def command(source: options.Source, output: Path | None, to: str | None) -> None:
    """Convert between the YAML format and ReConNet's PNML.

    PNML has one file for the net and one for each rule. Without -o, YAML goes to standard output.

    \b
    Examples:
      rpnx convert N1.pnml r1.pnml -o model.yaml
      rpnx convert model.yaml --set N=5 -o folder/
    """
    from rpnx.frontends import pnml, text

    if (to or ("yaml" if output is None or output.suffix.lower() in _YAML else "pnml")) == "yaml":
        if output is None:
            console.emit(text.write_model(source.model).encode())
        else:
            write_output(output, text.write_model(source.model), source.files)
        return
    if output is None:
        raise InputError(
            "PNML takes one file for the net and one for each rule; name a folder for them", Location("-o")
        )
    files = pnml.write_reconnet(source.model)
    if output.suffix.lower() in (".pnml", ".xml") and not output.is_dir():
        paths = [output, *(output.with_name(name) for name in list(files)[1:])]
    else:
        paths = [output / name for name in files]
    write_outputs(list(zip(paths, files.values(), strict=True)), source.files)
    console.warn(pnml.losses(source.model))
    console.show(map(str, paths))

"""`rpnx example`."""

from __future__ import annotations

from pathlib import Path

import click

from rpnx.cli import console, options
from rpnx.files import shipped, write_outputs
from rpnx.ir.errors import InputError, Location, suggestion
from rpnx.report.terminal import table

_FOLDERS = {
    "paper": ("examples/paper", "The paper's nets N1 and N2 and its rules r1, r2 and r3, as ReConNet PNML."),
    "configs": ("configs", "Experiments for `rpnx bench`."),
}


def _examples() -> dict[str, tuple[Path, str]]:
    """Each one's file or folder, and what it is, which a model says in its first line."""
    models = sorted(shipped("examples").glob("*.yaml"))
    found = {path.stem: (path, path.read_text("utf-8").partition("\n")[0].lstrip("# ")) for path in models}
    return found | {name: (shipped(folder), about) for name, (folder, about) in _FOLDERS.items()}


@click.command("example")
@click.argument(
    "name", required=False, shell_complete=lambda _, __, start: [n for n in _examples() if n.startswith(start)]
)
@click.option(
    "-o", "--output", type=options.PATH, default=".", metavar="FOLDER", help="Copy it here, not to this folder."
)
def command(name: str | None, output: Path) -> None:
    """Copy an example out, or list them.

    \b
    Examples:
      rpnx example
      rpnx example workers && rpnx check workers.yaml
    """
    examples = _examples()
    if name is None:
        console.show(table([[known, about] for known, (_, about) in examples.items()]))
        return
    if name.removesuffix(".yaml") not in examples:
        raise InputError(f"there is no example {name!r}{suggestion(name, examples)}")
    if output.exists() and not output.is_dir():
        raise InputError("this is a file; -o names the folder to copy into", Location(str(output)))
    source = examples[name.removesuffix(".yaml")][0]
    files = sorted(path for path in source.rglob("*") if path.is_file()) if source.is_dir() else [source]
    copies = [(output / path.relative_to(source.parent), path.read_bytes()) for path in files]
    for path, content in copies:
        if path.is_file() and path.read_bytes() != content:
            raise InputError("this file exists and is not the example; move it, or choose -o", Location(str(path)))
    write_outputs([(path, content) for path, content in copies if not path.is_file()])
    console.emit(b"".join(bytes(path) + b"\n" for path, _ in copies))

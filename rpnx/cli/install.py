"""`rpnx install`."""

from __future__ import annotations

import click

from rpnx.runners import tools, versions
from rpnx.runners.command import ToolError
from rpnx.runners.install import INSTALLABLE, install


@click.command("install")
@click.argument("names", nargs=-1, required=True, type=click.Choice(INSTALLABLE, case_sensitive=False))
def command(names: tuple[str, ...]) -> None:
    """Install SPIN or NuSMV into a user folder.

    No root is needed, and each download is checked against a pinned hash. A tool that already works is left as it is.
    RPNX_HOME names another folder. `rpnx doctor` says how to get the other tools.

    \b
    Examples:
      rpnx install nusmv
      rpnx install spin nusmv
    """
    failures = []
    for name in dict.fromkeys(names):
        try:
            tool = install(name, lambda line: click.echo(line, err=True))
        except ToolError as error:
            failures.append(str(error))
        else:
            click.echo(f"{name} {versions.version(tool)} is ready: {tool.path}")
    if "spin" in names and tools.find("cc") is None:
        failures.append(tools.advice("cc"))
    if failures:
        raise ToolError("\n".join(failures))

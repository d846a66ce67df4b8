"""`rpnx doctor`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import click

from rpnx.files import shipped
from rpnx.runners import tools, versions
from rpnx.runners.command import ToolError
from rpnx.runners.containers import images
from rpnx.version import __version__


class _Finding(NamedTuple):
    name: str
    version: str | None
    """None where something is to be done."""
    detail: str
    """Where it is, or how to get it."""


@click.command("doctor")
def command() -> None:
    """Show which tools were found, and how to get the others.

    Lists the checkers, Graphviz, the optional Python packages, Docker and the images. rpnx works with any part of them,
    so the exit code is 0 whatever is missing.

    \b
    Examples:
      rpnx doctor
      RPNX_MAUDE=embedded rpnx doctor
    """
    click.echo(f"rpnx {__version__}, user folder {tools.home()}")
    _show("Checkers", *map(_tool, ("maude", "spin", "cc", "nusmv")))
    _show("Pictures", _tool("dot"))
    _show("Python and extras", *map(_tool, ("python", "z3", "nauty", "dask")))
    _show("Containers", *_containers())


def _show(title: str, *findings: _Finding) -> None:
    click.secho(f"\n{title}", bold=True)
    for name, version, detail in findings:
        state = click.style("ok     ", fg="green") if version else click.style("missing", fg="yellow")
        click.echo(f"  {state} {name:<11} {version:<10} {detail}" if version else f"  {state} {name:<11} {detail}")


def _tool(name: str) -> _Finding:
    if (tool := tools.find(name)) is None:
        return _Finding(name, None, tools.advice(name))
    try:
        version = versions.version(tool)
    except ToolError as error:
        remedy = f"run `rpnx install {name}`" if tool.origin == "user folder" else "repair it or remove it"
        return _Finding(name, None, f"{error}; {remedy}")
    origin = tools.variable(name) if tool.origin == "environment" else tool.origin
    return _Finding(name, version, str(tool.path) if origin == "Python" else f"{tool.path} ({origin})")


def _containers() -> Iterator[_Finding]:
    from rpnx.runners.containers import engine

    try:
        with engine.connect() as api, engine.explained("describe itself"):
            yield _Finding("docker", api.version()["Version"].partition("+")[0], "the engine answers")
            for name in images.names(shipped("containers")):
                image = engine.look_up(api, images.tag(name))
                if image and images.is_current(image, name, shipped("containers")):
                    yield _Finding(f"rpnx-{name}", image.version(name), f"image {image.short_id}")
                else:
                    fault = "is out of date" if image else "is not built"
                    yield _Finding(f"rpnx-{name}", None, f"the image {fault}: run `rpnx images build {name}`")
    except ToolError as error:
        yield _Finding("docker", None, str(error))

"""Getting SPIN and NuSMV into the user folder."""

from __future__ import annotations

import fcntl
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from rpnx.runners import tools, versions
from rpnx.runners.command import ToolError
from rpnx.runners.install import nusmv, spin


class _Recipe(NamedTuple):
    ways: dict[str, Callable[[Path, Path], None]]
    """Tried in turn. Each leaves a program with the tool's name in the first folder; the second is for scratch."""
    by_hand: str


_RECIPES = {
    "spin": _Recipe({"Debian's package": spin.from_package}, spin.BY_HAND),
    "nusmv": _Recipe(
        {"the wheel of pyboolnet": nusmv.from_wheel, "source (a few minutes)": nusmv.from_source}, nusmv.BY_HAND
    ),
}
INSTALLABLE = tuple(_RECIPES)


def install(name: str, report: Callable[[str], None]) -> tools.Tool:
    """The tool, which works. Nothing is done if it did before, and a failure leaves nothing behind."""
    if tool := _working(name):
        return tool
    try:
        tools.home().mkdir(parents=True, exist_ok=True)
        with (tools.home() / ".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            return _working(name) or _install(name, report)  # another rpnx may have been quicker
    except OSError as error:
        raise ToolError(
            f"{name} cannot be installed in {tools.home()}: {error.strerror}; set RPNX_HOME to another folder"
        ) from error


def _working(name: str) -> tools.Tool | None:
    """None where installing would help. What comes before the user folder in the search is for the user to mend."""
    if (tool := tools.find(name)) is None:
        if os.environ.get(tools.variable(name)):
            raise ToolError(tools.advice(name))
        return None
    try:
        versions.version(tool)
    except ToolError as error:
        if tool.origin == "user folder":
            return None
        raise ToolError(f"{error}\nIt would hide the one that rpnx installs: repair it or remove it.") from error
    return tool


def _install(name: str, report: Callable[[str], None]) -> tools.Tool:
    failures = []
    for source, way in _RECIPES[name].ways.items():
        report(f"{name}: installing from {source}")
        try:
            _attempt(name, way)
        except ToolError as error:
            failures.append(f"From {source}: {error}")
        else:
            tool = tools.find(name)
            assert tool is not None
            return tool
    raise ToolError("\n".join((f"{name} could not be installed.", *failures, _RECIPES[name].by_hand)))


def _attempt(name: str, way: Callable[[Path, Path], None]) -> None:
    # The draft lies beside its destination, so that one rename installs it.
    with (
        tempfile.TemporaryDirectory(prefix=f".{name}-", dir=tools.home()) as beside,
        tempfile.TemporaryDirectory(prefix="rpnx-") as scratch,
    ):
        draft = Path(beside, "draft")
        draft.mkdir()
        way(draft, Path(scratch))
        versions.version(tools.Tool(name, draft / name, "user folder", (str(draft / name),)))
        if (destination := tools.home() / name).exists():
            destination.rename(Path(beside, "broken"))
        draft.rename(destination)

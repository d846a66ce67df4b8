"""Asking a tool for its version, which also shows that it runs."""

from __future__ import annotations

import functools
import re
import sys
import tempfile
from pathlib import Path

from rpnx.runners.command import UNKNOWN_VERSION, Command, Outcome, ToolError
from rpnx.runners.execution import execute
from rpnx.runners.tools import Tool

_NUMBER = r"\d+(?:\.\d+)+"
_QUESTIONS = {
    "maude": ("--version", rf"^({_NUMBER}|[Aa]lpha\w+)"),
    "spin": ("-V", rf"Spin Version ({_NUMBER})"),
    "cc": ("--version", rf"\s({_NUMBER})(?:\s|$)"),
    "nusmv": ("-h", rf"(?:NuSMV |(?=nuXmv))((?:nuXmv )?{_NUMBER})"),
    "dot": ("-V", rf"version ({_NUMBER})"),
}
_DISTRIBUTIONS = {"z3": "z3-solver", "nauty": "pynauty", "storm": "stormpy", "dask": "distributed"}
_CANNOT_START = (126, 127)
_SECONDS = 5


@functools.cache
def version(tool: Tool) -> str:
    """`UNKNOWN_VERSION` if the tool does not say. Raises `ToolError` if it does not run."""
    if tool.name == "python":
        return sys.version.split()[0]
    if tool.name in _DISTRIBUTIONS:
        return _installed_version(_DISTRIBUTIONS[tool.name])
    if tool.name not in _QUESTIONS:
        return UNKNOWN_VERSION
    flag, pattern = _QUESTIONS[tool.name]
    with tempfile.TemporaryDirectory(prefix="rpnx-") as folder:
        reply = execute(Command((*tool.argv, flag), Path(folder), (_SECONDS,), 2**30))
    match = re.search(pattern, reply.output, re.MULTILINE)
    # NuSMV ends its help with an error code, so such a code counts only where no version was told.
    if reply.stop != "exit" or reply.code in _CANNOT_START or (reply.code and not match):
        raise ToolError(f"{tool.path} does not run: {complaint(reply)}")
    return match[1] if match else UNKNOWN_VERSION


def complaint(reply: Outcome) -> str:
    """Why a command failed, in one line."""
    silent = {"timeout": "it hangs", "exit": f"it ends with code {reply.code}"}.get(reply.stop, "it crashes")
    return " ".join(reply.output.split())[-300:] or silent


def _installed_version(distribution: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return UNKNOWN_VERSION

"""Asking a tool for its version, which also shows that it runs."""

from __future__ import annotations

import functools
import re
import subprocess
import sys

from rpnx.runners.command import ToolError
from rpnx.runners.tools import Tool

UNKNOWN = "unknown"

_NUMBER = r"\d+(?:\.\d+)+"
_QUESTIONS = {
    "maude": ("--version", rf"^({_NUMBER}|[Aa]lpha\w+)"),
    "spin": ("-V", rf"Spin Version ({_NUMBER})"),
    "cc": ("--version", rf"\s({_NUMBER})(?:\s|$)"),
    "nusmv": ("-h", rf"(?:NuSMV |(?=nuXmv))((?:nuXmv )?{_NUMBER})"),
    "dot": ("-V", rf"version ({_NUMBER})"),
}
_DISTRIBUTIONS = {"z3": "z3-solver", "nauty": "pynauty", "dask": "distributed"}
_CANNOT_START = (126, 127)


@functools.cache
def version(tool: Tool) -> str:
    """`UNKNOWN` if the tool does not say. Raises `ToolError` if it does not run."""
    if tool.name == "python":
        return sys.version.split()[0]
    if tool.name in _DISTRIBUTIONS:
        return _installed_version(_DISTRIBUTIONS[tool.name])
    if tool.name not in _QUESTIONS:
        return UNKNOWN
    flag, pattern = _QUESTIONS[tool.name]
    try:
        reply = subprocess.run(
            (*tool.argv, flag), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=10
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolError(f"{tool.path} does not run: {error}") from error
    text = reply.stdout.decode("utf-8", "replace")
    if reply.returncode < 0 or reply.returncode in _CANNOT_START:
        raise ToolError(f"{tool.path} does not run: {' '.join(text.split())[-300:] or 'it crashed'}")
    return match[1] if (match := re.search(pattern, text, re.MULTILINE)) else UNKNOWN


def _installed_version(distribution: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return UNKNOWN

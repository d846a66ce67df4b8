"""Turning Windows away in words, before an import of something that only Unix has fails."""

import sys
from pathlib import PureWindowsPath
from typing import NoReturn

_ADVICE = "rpnx does not run on Windows itself: use WSL. Run `wsl --install`, and install rpnx in its Linux."
_FAILED = 5  # the command's code for a missing tool; Python's own 1 would mean "violated"


def refuse() -> NoReturn:
    """The command imports the package before any code of its own runs, so it is told from other importers here."""
    if _is_the_command():
        print(f"rpnx: error: {_ADVICE}", file=sys.stderr)
        sys.exit(_FAILED)
    raise ImportError(_ADVICE, name="rpnx")


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:  # as it stays until Python has found the module
        return sys.orig_argv[-len(sys.argv)] in ("rpnx", "-mrpnx")
    return any(PureWindowsPath(program).name.lower() in ("rpnx", "rpnx.exe") for program in sys.argv[:1])

"""Runs `rpnx` as a user does."""

import os
import subprocess
import sys

ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def rpnx(*arguments, cwd=None, typed="", env=None):
    argv = [sys.executable, "-m", "rpnx", *map(str, arguments)]
    environment = os.environ | (env or {})
    return subprocess.run(
        argv, input=typed, capture_output=True, encoding="utf-8", errors="surrogateescape", cwd=cwd, env=environment
    )


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}

"""Runs `rpnx` as a user does: each command is a process with its own streams and exit code."""

import atexit
import json
import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from tests.needs import ROOT

ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
TEXT = {"encoding": "utf-8", "errors": "surrogateescape"}
_UNPATCHED = dict(os.environ)


def rpnx(*arguments, cwd=None, typed="", env=None):
    """Python reads some variables only as it starts, so a command with `env` gets a new interpreter."""
    if env:
        return cold(*arguments, cwd=cwd, typed=typed, env=env)
    words, server = list(map(str, arguments)), _server()
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("in", "out", "err")]
        streams[0].write_text(typed, **TEXT)
        request = {"arguments": words, "cwd": Path(cwd or ".").absolute(), "environment": dict(os.environ)}
        print(json.dumps(request | {"streams": streams}, default=str), file=server.stdin, flush=True)
        code = int(server.stdout.readline())
        return subprocess.CompletedProcess(words, code, *(path.read_text(**TEXT) for path in streams[1:]))


def cold(*arguments, cwd=None, typed="", env=None):
    """In a new interpreter, which has imported nothing and has a hash seed of its own."""
    argv = [sys.executable, "-m", "rpnx", *map(str, arguments)]
    return subprocess.run(argv, input=typed, capture_output=True, cwd=cwd, env=os.environ | (env or {}), **TEXT)


@cache
def _server():
    argv = [sys.executable, "-m", "tests.cli.warm_start"]
    server = subprocess.Popen(argv, cwd=ROOT, env=_UNPATCHED, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    atexit.register(server.communicate)
    return server


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}

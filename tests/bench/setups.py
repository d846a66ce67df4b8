"""Configs, records and real `rpnx bench` processes for the tests."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import psutil
import yaml

from rpnx.bench.records import Record
from tests.cli import shell

RPNX = (sys.executable, "-m", "rpnx")


def config(folder, file="bench.yaml", **fields):
    fields = {"checkers": ["builtin"], "models": [{"family": "ring-r1", "sizes": [3]}]} | fields
    keys = {key.replace("_", "-"): value for key, value in fields.items()}
    (folder / file).write_text(yaml.safe_dump({"rpnx-bench": 1, **keys}, sort_keys=False))
    return folder / file


def shell_tool(script, name="tool", **fields):
    """An outside tool that says `yes` or `no` about deadlock freedom."""
    question = {"command": ["sh", "-c", script], "holds": "^yes$", "violated": "^no$"}
    return {"name": name, "format": "lola", "questions": {"deadlock-free": question}, **fields}


def bench(*arguments, **environment):
    return shell.rpnx("bench", *arguments, env=environment)


def started(*arguments, **environment):
    """In a process group of its own, as a shell would start it."""
    command = [*RPNX, "bench", *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return psutil.Popen(command, text=True, start_new_session=True, env=os.environ | environment, **quiet)


def lines(path):
    """The whole ones."""
    return path.read_text().split("\n")[:-1] if path.exists() else []


def records(folder, file="results.jsonl"):
    return [json.loads(line) for line in lines(folder / file)]


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def record(checker="spin", verdict="holds", model="m", **fields):
    base = Record(
        id=f"{model}-{checker}-{fields.get('repetition', 1)}",
        experiment="e",
        model=model,
        property="p",
        kind="ltl",
        question=model,
        checker=checker,
        runner="local",
        repetition=1,
        verdict=verdict,
        stop="done",
        seconds=1.0,
        memory_bytes=2**21,
        timeout=10.0,
        memory_limit=2**30,
    )
    return replace(base, **fields)

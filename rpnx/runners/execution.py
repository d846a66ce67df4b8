"""Holding a process on this machine to its limits."""

from __future__ import annotations

import contextlib
import os
import selectors
import threading
from pathlib import Path

from rpnx.runners.command import Command, Outcome, Stop, ToolError
from rpnx.runners.process import Process
from rpnx.runners.tree import Tree
from rpnx.runners.watch import Watch

_CHUNK = 2**16


def execute(command: Command, cancel: threading.Event | None = None) -> Outcome:
    """Run a command whose first word is a path."""
    watch = Watch(command, cancel)
    watch.heed_cancel()
    try:
        process = Process(command.argv, command.folder, _environment(command.folder))
    except OSError as error:
        raise ToolError(f"{command.argv[0]} cannot be started: {error}") from error
    with process:
        tree = Tree(process.pid, process.session)
        try:
            stop = _follow(process, watch, tree, command.memory)
        finally:
            if process.running:
                tree.census()  # the last chance to tell its descendants from other processes
            tree.kill()
        end = process.end()
        _drain(process.output, watch)
    peak = max(end.memory_bytes, tree.memory_bytes)
    if peak > command.memory or watch.flooded:
        stop = "memory"  # also between two samples, so that the answer does not depend on luck
    return Outcome(
        stop or ("signal" if end.code < 0 else "exit"),
        abs(end.code),
        watch.output(),
        end.time - watch.started,
        max(end.cpu_seconds, tree.cpu_seconds),
        peak,
        tuple(watch.lap_ends),
    )


def _environment(folder: Path) -> dict[str, str]:
    environment = {**os.environ, "TMPDIR": str(folder.absolute())}
    if modules := environment.get("PYTHONPATH"):
        # A relative entry would come to mean the work folder.
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, modules.split(os.pathsep)))
    return environment


def _follow(process: Process, watch: Watch, tree: Tree, memory: int) -> Stop | None:
    """Let the process run until it ends (None) or passes a limit."""
    with selectors.DefaultSelector() as selector:
        selector.register(process.output, selectors.EVENT_READ)
        selector.register(process.ended, selectors.EVENT_READ)
        watch.start()
        process.start()
        while True:
            ready = {key.fd for key, _ in selector.select(watch.patience())}
            if process.ended in ready:
                return None
            if process.output in ready:
                if chunk := os.read(process.output, _CHUNK):
                    watch.record(chunk)
                else:
                    selector.unregister(process.output)
            if stop := watch.overrun():
                return stop
            tree.sample()
            if tree.memory_bytes > memory:
                return "memory"


def _drain(output: int, watch: Watch) -> None:
    """Take what is in the pipe, without waiting for a stray process that holds it open."""
    os.set_blocking(output, False)
    with contextlib.suppress(BlockingIOError):
        while not watch.flooded and (chunk := os.read(output, _CHUNK)):
            watch.record(chunk)

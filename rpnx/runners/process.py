"""Starting a process so that it can be measured by itself, and cannot outlive rpnx."""

from __future__ import annotations

import contextlib
import ctypes
import os
import resource
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

# The shell's standard input is a lifeline: rpnx never writes to it, and the kernel closes it however rpnx ends.
# Its standard error is the gate, a socket at which the command waits until rpnx is ready to time it.
_PROLOGUE = """
exec 3<&0 4<&2 </dev/null 2>&1
ulimit -c 0; ulimit -s "$1"; shift
{ read _ <&3; kill -s KILL 0; } >/dev/null 2>&1 4<&- &
start() { read _ <&4 && exec "$@" 3<&- 4<&-; }
"""
# Linux counts the memory that a process had before `exec` in its peak, so a child of Python is never smaller than
# Python. A child of the shell is. The shell leaves it an orphan, and rpnx adopts it to learn what it used.
_AS_ORPHAN = _PROLOGUE + 'start "$@" & echo $! >&4'
_AS_CHILD = _PROLOGUE + 'echo $$ >&4; start "$@"'

_PR_SET_CHILD_SUBREAPER = 36
_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024
_adoption = threading.Lock()


def _renew_lock() -> None:
    """The thread that held it does not exist in a forked child."""
    global _adoption
    _adoption = threading.Lock()


os.register_at_fork(after_in_child=_renew_lock)


class Exit(NamedTuple):
    code: int
    """Negative for a signal."""
    time: float
    """On the clock of `time.monotonic`."""
    cpu_seconds: float
    memory_bytes: int


class Process:
    """A command in a session of its own, which stands still until `start`. Leaving the context ends the session."""

    def __init__(self, argv: Sequence[str], folder: Path, environment: Mapping[str, str]) -> None:
        stack = resource.getrlimit(resource.RLIMIT_STACK)[1]
        stack_limit = "unlimited" if stack == resource.RLIM_INFINITY else str(stack // 1024)
        self._gate, far_side = socket.socketpair()
        with far_side, _adopting_orphans() as adopting:
            self._shell = subprocess.Popen(
                ("/bin/sh", "-c", _AS_ORPHAN if adopting else _AS_CHILD, "rpnx", stack_limit, *argv),
                cwd=folder,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=far_side.fileno(),
                start_new_session=True,
            )
            if adopting:
                self._shell.wait()
        assert self._shell.stdout is not None
        self.output = self._shell.stdout.fileno()
        self.session = self._shell.pid
        if not (reply := self._gate.recv(32)):
            raise ChildProcessError("the shell could not start another process")
        self.pid = int(reply)
        self.ended, self._announcement = os.pipe()
        """A descriptor that becomes readable when the command has ended."""
        self._exit: Exit | None = None
        self._waiter = threading.Thread(target=self._wait, daemon=True)
        self._waiter.start()

    def start(self) -> None:
        self._gate.sendall(b"\n")

    @property
    def running(self) -> bool:
        return self._exit is None

    def end(self) -> Exit:
        """Kill whatever is left of the process group, and tell how the command itself ended."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if self.running:
                os.kill(self.pid, signal.SIGKILL)  # it may have left the group
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.session, signal.SIGKILL)
        self._waiter.join()
        assert self._exit is not None
        return self._exit

    def __enter__(self) -> Process:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()
        with contextlib.suppress(ChildProcessError), self._shell, self._gate:
            os.close(self.ended)
            while True:
                os.waitpid(-self.session, 0)  # the holder of the lifeline was adopted too

    def _wait(self) -> None:
        try:
            _, status, usage = os.wait4(self.pid, 0)
            self._exit = Exit(
                os.waitstatus_to_exitcode(status),
                time.monotonic(),
                usage.ru_utime + usage.ru_stime,
                usage.ru_maxrss * _PEAK_UNIT,
            )
        finally:
            os.close(self._announcement)


@contextlib.contextmanager
def _adopting_orphans() -> Iterator[bool]:
    """Only for a moment, or the orphans of everything else that this program starts would pile up as zombies."""
    if sys.platform != "linux":
        yield False
        return
    prctl = ctypes.CDLL(None).prctl
    with _adoption:
        try:
            yield prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0
        finally:
            prctl(_PR_SET_CHILD_SUBREAPER, 0, 0, 0, 0)

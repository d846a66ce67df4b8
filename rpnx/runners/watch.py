"""Collecting a running command's output, and keeping the clock of its laps."""

from __future__ import annotations

import math
import threading
import time

from rpnx.runners.command import Cancelled, Command, Stop

OUTPUT_LIMIT = 256 * 2**20
GLANCE = 0.05
"""The seconds between two looks at memory, which cannot be waited for."""
_LISTENING = 0.01
"""And between two looks at the event that cancels. The winner of a race waits for the others to see it."""


class Watch:
    def __init__(self, command: Command, cancel: threading.Event | None) -> None:
        self._cancel, self._enough = cancel, command.enough
        self._limits, self._until = command.seconds, command.until
        self._lap = (command.lap or "").encode()
        self.lap_ends: list[float] = []
        self._listener = command.listener
        self._searched = self._heard = 0
        self._output = bytearray()
        self._deadline = math.inf
        self.started = time.monotonic()

    def start(self) -> None:
        """The command itself begins now: what it took to get there is not its time."""
        self.started = time.monotonic()
        self._begin_lap()

    def record(self, chunk: bytes) -> None:
        if self.flooded:
            return
        self._output += chunk
        while self._lap and (position := self._output.find(self._lap, self._searched)) >= 0:
            self._searched = position + len(self._lap)
            self.lap_ends.append(time.monotonic())
            self._begin_lap()
        # The text may straddle two chunks.
        self._searched = max(self._searched, len(self._output) - len(self._lap))
        if self._listener and (end := self._output.rfind(b"\n", len(self._output) - len(chunk)) + 1):
            self._listener(self._output[self._heard : end].decode("utf-8", "replace"))
            self._heard = end

    def _begin_lap(self) -> None:
        limit = self._limits[min(len(self.lap_ends), len(self._limits) - 1)]
        self._deadline = min(time.monotonic() + limit, self._until)

    @property
    def flooded(self) -> bool:
        return len(self._output) > OUTPUT_LIMIT

    def patience(self) -> float:
        """How long to wait for output before asking `overrun` again."""
        return max(0.0, min(_LISTENING, self._deadline - time.monotonic()))

    def heed_cancel(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise Cancelled

    def overrun(self) -> Stop | None:
        """Why the command must be ended, if it must. Raises `Cancelled`."""
        self.heed_cancel()
        if self.flooded:
            return "memory"
        if self._enough is not None and self._enough.is_set():
            return "signal"
        return "timeout" if time.monotonic() >= self._deadline else None

    def output(self) -> str:
        if self.flooded:
            self._output += f"\nrpnx: stopped after {OUTPUT_LIMIT // 2**20} MiB of output\n".encode()
        return self._output.decode("utf-8", "replace")

"""Ending a checker's commands shortly before the deadline, so that what they have printed is still read."""

from __future__ import annotations

import math
import signal
import time
from dataclasses import replace
from pathlib import Path
from threading import Event

from rpnx.backends.contract import Backend
from rpnx.runners.command import Cancelled, Command, Outcome, Provenance, Runner
from rpnx.verify.running.prepared_model import PreparedModel

_LATENESS = 0.05
"""A command in its first lap ends by its own limit, and is then measured as usual."""


class TimedModel(PreparedModel):
    """Its runners obey `Settings.deadline`."""

    def runner(self, backend: Backend) -> Runner:
        runner, left = super().runner(backend), self.settings.seconds_left()
        return runner if left == math.inf else _TimedRunner(runner, time.monotonic() + left)


class _TimedRunner:
    """Each lap has a limit of its own, so that all together would take longer than the time that is left."""

    def __init__(self, runner: Runner, until: float) -> None:
        self._runner, self._until, self.name = runner, until, runner.name

    def run(self, command: Command, cancel: Event | None = None) -> Outcome:
        began = time.monotonic()
        heard: list[str] = []
        lap_ends: list[float] = []

        def listen(lines: str) -> None:
            heard.append(lines)
            lap_ends.extend([time.monotonic()] * (lines.count(command.lap) if command.lap else 0))
            if command.listener:
                command.listener(lines)

        if (left := self._until - began) > 0:
            timed = replace(command, seconds=tuple(min(limit, left) for limit in command.seconds), listener=listen)
            try:
                return self._runner.run(timed, _Alarm(self._until + _LATENESS, cancel))
            except Cancelled:
                if cancel and cancel.is_set():
                    raise
        return Outcome("timeout", signal.SIGKILL, "".join(heard), time.monotonic() - began, 0.0, 0, tuple(lap_ends))

    def release(self, folder: Path) -> None:
        self._runner.release(folder)

    def missing(self, tool: str) -> str | None:
        return self._runner.missing(tool)

    def provenance(self, tool: str, image: str | None = None) -> Provenance:
        return self._runner.provenance(tool, image)


class _Alarm(Event):
    """For runners, which look at their event and do not wait for it."""

    def __init__(self, moment: float, cancel: Event | None) -> None:
        super().__init__()
        self._moment, self._cancel = moment, cancel

    def is_set(self) -> bool:
        return time.monotonic() >= self._moment or bool(self._cancel and self._cancel.is_set())

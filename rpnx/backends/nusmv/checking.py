"""Many queries in one NuSMV process, which builds the relation and the reachable states once.

NuSMV buffers its standard output, so each result goes to a file, and the marks of progress go to standard error.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rpnx.backends.contract import Answer, Execution, Logic, Task, Workspace, failure, interrupted
from rpnx.backends.nusmv import output
from rpnx.backends.nusmv.counting import models_of
from rpnx.backends.nusmv.emitter import Encoding, always_part, specification_name
from rpnx.backends.nusmv.lifting import Lifter
from rpnx.backends.nusmv.options import OPTIONS
from rpnx.backends.templating import render

_TOOL = "NuSMV"
_MODEL, _ORDER, _COUNT, _DIAGRAM = "model.smv", "model.ord", "reachable.txt", "reachable.dot"
_BUILT, _EXPLORED, _LAP = "rpnx-built", "rpnx-explored", "rpnx-answered"
_CHEAPEST_FIRST: tuple[Logic, ...] = ("invariant", "count", "ctl", "ltl")
_TEMPORAL = ("ctl", "ltl")


class _Check(NamedTuple):
    position: int
    name: str
    logic: Logic
    seconds: float
    traced: bool

    @property
    def result_file(self) -> str:
        return f"{self.name}.txt"


def answer(task: Task, workspace: Workspace) -> Iterator[tuple[int, Answer]]:
    return _Checker(task, workspace).answers()


class _Checker:
    def __init__(self, task: Task, workspace: Workspace) -> None:
        self._task, self._workspace = task, workspace
        self._encoding = Encoding(task)
        self._system = self._encoding.system
        self._lifter = Lifter(self._system)
        self._order = self._encoding.interleaved_order()

    def answers(self) -> Iterator[tuple[int, Answer]]:
        waiting = sorted(self._checks(), key=lambda check: _CHEAPEST_FIRST.index(check.logic))
        self._workspace.write(_MODEL, self._encoding.text(any(check.logic in _TEMPORAL for check in waiting)))
        if self._order:
            self._workspace.write(_ORDER, "\n".join(self._order) + "\n")
        while waiting:
            answered = dict(self._read(waiting, self._run(waiting)))
            yield from answered.items()
            waiting = [check for check in waiting if check.position not in answered]

    def _checks(self) -> Iterator[_Check]:
        for position, query in enumerate(self._task.queries):
            traced = query.logic != "ctl" or always_part(self._system.formulas[position]) is not None
            yield _Check(position, specification_name(position), query.logic, query.seconds, traced)

    def _run(self, checks: Sequence[_Check]) -> Execution:
        script = f"from-{checks[0].name}.cmd"
        commands = render(
            __package__,
            "commands.j2",
            checks=checks,
            reorder=self._task.setting(OPTIONS, "reorder"),
            search=self._task.setting(OPTIONS, "search"),
            model_file=_MODEL,
            order_file=self._order and _ORDER,
            count_file=_COUNT,
            diagram_file=_DIAGRAM,
            built=_BUILT,
            explored=_EXPLORED,
            lap=_LAP,
        )
        self._workspace.write(script, commands)
        # -s: the user's .nusmvrc is not read.
        return self._workspace.run(["nusmv", "-s", "-source", script], [check.seconds for check in checks], lap=_LAP)

    def _read(self, checks: Sequence[_Check], execution: Execution) -> Iterator[tuple[int, Answer]]:
        """The answers that one process gave, and those that its end settles. There is at least one."""
        building, built, checking = execution.output.partition(_BUILT)
        stopped = interrupted(execution, _TOOL)
        if not built and stopped:
            yield from _stopped_alike(checks, stopped)
            return
        if not built or output.has_trouble(building):
            yield from ((check.position, _failure(building)) for check in checks)
            return
        *laps, unfinished = checking.split(_LAP)
        for check, lap in zip(checks, laps, strict=False):
            yield check.position, self._answer(check, lap)
        if rest := checks[len(laps) :]:
            exploring = rest[0].logic in _TEMPORAL and _EXPLORED not in unfinished
            yield from _stopped_alike(rest if exploring else rest[:1], stopped or _failure(unfinished))

    def _answer(self, check: _Check, lap: str) -> Answer:
        if output.has_trouble(output.without_tableau_warning(lap) if check.logic == "ltl" else lap):
            return _failure(lap)
        result = self._text(check.result_file)
        try:
            if output.verdict(result, check.name):
                return self._count() if check.logic == "count" else Answer(holds=True)
            if not check.traced:
                return Answer(holds=False)
            refuted = self._system.formulas[check.position] if check.logic == "ltl" else None
            path = self._lifter.path(output.run(result, self._encoding.names), refuted)
        except output.Garbled as garbled:
            return _failure(str(garbled))
        if check.logic != "count":
            return Answer(holds=False, path=path)
        return Answer(overflow=path.overflow) if path.overflow else _failure("its trace passes no bound")

    def _text(self, file: str) -> str:
        return (self._workspace.read(file) or b"").decode(errors="replace")

    def _count(self) -> Answer:
        rounded = output.rounded_count(self._text(_COUNT))
        exact = models_of(self._text(_DIAGRAM), self._encoding.bits)
        if exact and (not rounded or abs(exact - rounded) * 10**5 <= exact):
            return Answer(states=exact)
        if exact is None and rounded:
            return Answer(states=rounded, exact=rounded < 10**6)
        return _failure("it gave no number of states, or two that differ")


def _stopped_alike(checks: Sequence[_Check], stopped: Answer) -> Iterator[tuple[int, Answer]]:
    """The first was stopped in work that all of them need. Only those that have more time try again."""
    for check in checks:
        if stopped.stop != "timeout" or check.seconds <= checks[0].seconds:
            yield check.position, stopped


def _failure(text: str) -> Answer:
    """Without NuSMV's banner."""
    return failure(_TOOL, "\n".join(line for line in text.splitlines() if not line.startswith("*** ")))

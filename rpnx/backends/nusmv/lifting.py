"""From NuSMV's states back to the steps of the model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from rpnx.backends.nusmv.output import Garbled, Run
from rpnx.ir import formula as f
from rpnx.ir.trace import Path
from rpnx.lowering.system import System, Vector


class Lifter:
    def __init__(self, system: System) -> None:
        self._system = system

    @cached_property
    def _writers(self) -> dict[int, list[int]]:
        writers = defaultdict(list)
        for number, step in enumerate(self._system.steps):
            for variable, _ in step.updates:
                writers[variable].append(number)
        return writers

    def path(self, run: Run, refuted: f.Formula | None = None) -> Path:
        """With an LTL formula as `refuted`, the run is a lasso on which that fails."""
        system = self._system
        if run.vectors[0] != system.initial:
            raise Garbled("its trace does not begin in the initial state")
        numbers: list[int] = []
        for before, after in pairwise(run.vectors):
            number = self._step_between(before, after)
            if number is None:
                if before != after or system.holds(f.Enabled(), before):
                    raise Garbled(f"no step leads to state {len(numbers) + 2} of its trace")
                return system.path(numbers)
            numbers.append(number)
        return system.path(numbers, None if refuted is None else self._loop(run, refuted))

    def _step_between(self, before: Vector, after: Vector) -> int | None:
        system = self._system
        changed = [variable for variable, (old, new) in enumerate(zip(before, after, strict=True)) if old != new]
        candidates: Sequence[int] = min(
            map(self._writers.__getitem__, changed), key=len, default=range(len(system.steps))
        )
        for number in candidates:
            step = system.steps[number]
            if system.holds(step.guard, before) and step.after(before) == after:
                return number
        return None

    def _loop(self, run: Run, refuted: f.Formula) -> int:
        """NuSMV hides its tableau, so it marks states from which the loop would refute nothing, too."""
        *lasso, last = run.vectors
        loops = [loop for loop in run.loops if loop < len(lasso) and lasso[loop] == last]
        if len(loops) > 1:
            loops = [loop for loop in loops if not self._values(refuted, lasso, loop)[0]]
        if not loops:
            raise Garbled("its trace has no loop that refutes the formula")
        return loops[-1]

    def _values(self, formula: f.Formula, lasso: Sequence[Vector], loop: int) -> list[bool]:
        """The truth of an LTL formula at each position."""
        if f.is_state_formula(formula):
            return [self._system.holds(formula, vector) for vector in lasso]
        operands = [self._values(operand, lasso, loop) for operand in formula.operands]
        match formula:
            case f.Not():
                return [not value for value in operands[0]]
            case f.Iff():
                return [left == right for left, right in zip(*operands, strict=True)]
            case f.Junction():
                return list(map(all if isinstance(formula, f.And) else any, zip(*operands, strict=True)))
            case f.Next():
                return [*operands[0][1:], operands[0][loop]]
        later = lasting = isinstance(formula, f.Globally | f.Release)
        lefts, rights = operands if len(operands) == 2 else ([not lasting] * len(lasso), operands[0])
        values = [lasting] * len(lasso)
        # One round of the loop settles its first position, and the next pass all others.
        for n in (*reversed(range(loop, len(lasso))), *reversed(range(len(lasso)))):
            later = values[n] = rights[n] and (lefts[n] or later) if lasting else rights[n] or (lefts[n] and later)
        return values

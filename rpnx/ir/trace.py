"""Runs of a model: as a checker claims them, and as they have been replayed."""

from __future__ import annotations

from typing import NamedTuple

from rpnx.ir import packing
from rpnx.ir.bounds import Overflow
from rpnx.ir.state import State, Step


class Path(NamedTuple):
    """A run from the initial state, as a checker reports it. Nobody has checked it yet."""

    hops: tuple[Step | State, ...] = ()
    """Each is a step or, where the checker prints no steps, the state after it."""
    loop: int | None = None
    """`hops[loop:]` repeats for ever. None if the run ends: in a bad state, in a deadlock or at the cut-off."""
    overflow: Overflow | None = None
    """Set if the run goes on into a cut-off state. The step that passes the bound is not among the hops."""


class Trace(NamedTuple):
    """A run that the reference step function has replayed. `steps[i]` leads from `states[i]` to `states[i + 1]`."""

    states: tuple[State, ...]
    steps: tuple[Step, ...] = ()
    loop: int | None = None
    """`steps[loop:]` repeats for ever: the last state is `states[loop]`."""
    deadlock: bool = False
    """The last state is known to have no step."""

    def __reduce__(self) -> tuple[object, ...]:
        # In full, a long run on a large net is a hundred megabytes, and it has to leave the process that replayed it.
        if len(self.states) != len(self.steps) + 1:
            return Trace, tuple(self)
        return _unpacked, (packing.pack(self.states, self.steps), self.loop, self.deadlock)


def _unpacked(run: packing.Run, loop: int | None, deadlock: bool) -> Trace:
    return Trace(*packing.unpack(run), loop, deadlock)

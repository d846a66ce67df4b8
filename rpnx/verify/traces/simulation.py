"""A run of the model, taken one step at a time on the reference step function."""

from __future__ import annotations

from itertools import islice
from random import Random

from rpnx.ir import semantics
from rpnx.ir.model import Model
from rpnx.ir.state import Firing, State, Step
from rpnx.ir.trace import Trace

_MOST_MATCHES = 1000
"""Of one rule, for a random step to choose from. A pattern of a few loose places can have billions."""


class Simulation:
    """A trace while it grows."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.states = [model.initial]
        self.steps: list[Step] = []
        self.loop: int | None = None

    @property
    def state(self) -> State:
        return self.states[-1]

    def take(self, step: Step) -> None:
        self.states.append(semantics.successor(self.model, self.state, step))
        self.steps.append(step)
        self.loop = None

    def undo(self) -> None:
        del self.states[-1], self.steps[-1]
        self.loop = None

    def trace(self) -> Trace:
        return Trace(tuple(self.states), tuple(self.steps), self.loop, semantics.is_deadlock(self.model, self.state))

    def random_step(self, random: Random) -> Step | None:
        """None at a deadlock."""
        model, state = self.model, self.state
        steps: list[Step] = [Firing(t) for t in state.structure.copies if semantics.is_enabled(model, state, t)]
        for rule in model.rules:
            steps += islice(semantics.applications(model, state, rule), _MOST_MATCHES)
        highest = max((semantics.priority_of(model, step) for step in steps), default=0)
        steps = [step for step in steps if semantics.priority_of(model, step) == highest]
        # Of Python's random functions, only this one keeps its sequence from release to release.
        return steps[int(random.random() * len(steps))] if steps else None

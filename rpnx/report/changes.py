"""A step in the user's names, with only what it changed."""

from __future__ import annotations

from itertools import compress, count
from operator import ne
from typing import NamedTuple

from rpnx.ir.model import Model
from rpnx.ir.state import Firing, State, Step
from rpnx.report.words import counted


class Changes(NamedTuple):
    tokens: list[tuple[str, int | None, int | None]]
    """Each place with its tokens before and after; None where it does not exist."""
    removed: list[str]
    added: list[str]
    """Transitions, once for each copy."""

    def in_words(self) -> tuple[str, list[str], list[str]]:
        """The tokens that moved, the nodes that went, and those that came."""
        moved = ", ".join(f"{place} {old} → {new}" for place, old, new in self.tokens if None not in (old, new))
        gone = [f"place {place}" for place, _, new in self.tokens if new is None]
        born = [f"place {place} with {counted(new or 0, 'token')}" for place, old, new in self.tokens if old is None]
        return moved, self.removed + gone, born + self.added


def changes(model: Model, before: State, after: State, step: Step | None = None) -> Changes:
    """`step`, taken once or several times, leads from one state to the other. It only tells where to look."""
    if (structure := before.structure) is after.structure:
        if isinstance(step, Firing):
            positions = sorted({structure.position[arc.place] for arc in step.transition.arcs})
        else:
            positions = list(compress(count(), map(ne, before.tokens, after.tokens)))
        moved = ((structure.places[n], before.tokens[n], after.tokens[n]) for n in positions)
        return Changes([(model.place_title(place), old, new) for place, old, new in moved if old != new], [], [])
    old, new = before.marking(), after.marking()
    places = sorted({place for place, _ in old.items() ^ new.items()})
    had, has = before.structure.copies, after.structure.copies
    differing = sorted({value for value, _ in had.items() ^ has.items()})
    gains = [(model.transition_title(value), has.get(value, 0) - had.get(value, 0)) for value in differing]
    return Changes(
        [(model.place_title(place), old.get(place), new.get(place)) for place in places],
        [title for title, gain in gains for _ in range(-gain)],
        [title for title, gain in gains for _ in range(gain)],
    )


def step_title(model: Model, step: Step) -> str:
    """`fire T: a -> b` or `apply r1 at a, b`."""
    if isinstance(step, Firing):
        return f"fire {model.transition_title(step.transition)}"
    return f"apply {step.rule}" + " at " * bool(step.places) + ", ".join(map(model.place_title, step.places))

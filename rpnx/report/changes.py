"""A step in the user's names, with only what it changed."""

from __future__ import annotations

from collections import Counter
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


def changes(model: Model, before: State, after: State) -> Changes:
    old, new = before.marking(), after.marking()
    places = sorted(place for place in old.keys() | new.keys() if old.get(place) != new.get(place))
    had, has = Counter(before.structure.copies), Counter(after.structure.copies)
    return Changes(
        [(model.place_title(place), old.get(place), new.get(place)) for place in places],
        [model.transition_title(value) for value in (had - has).elements()],
        [model.transition_title(value) for value in (has - had).elements()],
    )


def step_title(model: Model, step: Step) -> str:
    """`fire T: a -> b` or `apply r1 at a, b`."""
    if isinstance(step, Firing):
        return f"fire {model.transition_title(step.transition)}"
    return f"apply {step.rule}" + " at " * bool(step.places) + ", ".join(map(model.place_title, step.places))

"""Which transitions are enabled along a run of firings, without testing each of them in each state."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from rpnx.ir import semantics
from rpnx.ir.model import Model
from rpnx.ir.state import PlaceId, State, TransitionValue


def ever_enabled(
    model: Model, states: Sequence[State], fired: Sequence[TransitionValue]
) -> dict[TransitionValue, bool]:
    """Those that are enabled in some state, as they turn up, each with whether it is so in every state.

    The states share one structure, and `fired` leads from each to the next.
    """
    values = list(states[0].structure.copies)
    position = states[0].structure.position
    found: dict[int, bool] = {}
    waiting: dict[PlaceId, set[int]] = defaultdict(set)

    def test(number: int, state: State, is_first: bool) -> None:
        """Whatever may still change its entry waits for a change on the places that can bring that about."""
        value = values[number]
        if number not in found:
            for place, kind, weight in value.arcs:
                if kind in ("input", "read") and state.tokens[position[place]] < weight:
                    waiting[place].add(number)
                    return
        if semantics.is_enabled(model, state, value):
            found.setdefault(number, is_first)
        elif number in found:
            found[number] = False
        if found.get(number, True):
            for arc in value.arcs:
                waiting[arc.place].add(number)

    for number in range(len(values)):
        test(number, states[0], True)
    for transition, before, state in zip(fired, states, states[1:], strict=False):
        places = (arc.place for arc in transition.arcs)
        changed = (place for place in places if before.tokens[position[place]] != state.tokens[position[place]])
        for number in sorted({number for place in changed for number in waiting.pop(place, ())}):
            test(number, state, False)
    return {values[number]: always for number, always in found.items()}

"""The reference matcher: backtracking over one state."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.state import PlaceId, State, TransitionValue, value_of

Match = dict[str, PlaceId]
"""Where each place of a pattern goes. Transitions are values, so this says where they go too."""

_FEW_ARCS = 3
"""The ways to permute more arcs than this count as work of their own."""


def matches(
    model: Model,
    pattern: Net,
    state: State,
    fixed: Mapping[str, PlaceId] | None = None,
    spend: Callable[[int], None] | None = None,
) -> Iterator[Match]:
    """Each injective match of `pattern` in `state` that agrees with `fixed`, once.

    `spend` is told how many nodes are about to be tried, and may raise to end a search that takes too long.
    """
    structure = state.structure
    match: Match = dict(fixed or {})

    def fits(drawn: Place, place: PlaceId) -> bool:
        found = model.place(place)
        return found.name == drawn.name and found.capacity == drawn.capacity and state.tokens_on(place) >= drawn.tokens

    def candidates(transition: Transition) -> Iterator[TransitionValue]:
        around = [structure.touching.get(match[arc.place], ()) for arc in transition.arcs if arc.place in match]
        values = min(around, key=len) if around else structure.copies
        if spend:
            spend(len(values))
        wanted = (transition.name, transition.label, transition.renew)
        for value in values:
            if value[:3] == wanted and len(value.arcs) == len(transition.arcs):
                yield value

    def map_arcs(arcs: Sequence[Arc], value: TransitionValue) -> Iterator[None]:
        if not arcs:
            yield
            return
        drawn, kind, weight = arcs[0]
        if spend and drawn not in match and len(value.arcs) > _FEW_ARCS:
            spend(len(value.arcs))
        for arc in value.arcs:
            if arc.kind == kind and arc.weight == weight:
                if drawn in match:
                    if match[drawn] == arc.place:
                        yield from map_arcs(arcs[1:], value)
                elif arc.place not in match.values() and fits(pattern.place[drawn], arc.place):
                    match[drawn] = arc.place
                    yield from map_arcs(arcs[1:], value)
                    del match[drawn]

    def map_node(node: Transition | Place) -> Iterator[None]:
        """Extend `match` to the node in every way, one at a time."""
        if isinstance(node, Transition):
            for value in candidates(node):
                yield from map_arcs(node.arcs, value)
        elif node.id in match:
            yield
        else:
            if spend:
                spend(len(structure.places))
            for place in structure.places:
                if fits(node, place) and place not in match.values():
                    match[node.id] = place
                    yield
                    del match[node.id]

    def enough_copies() -> bool:
        needed = Counter(value_of(transition, match) for transition in pattern.transitions)
        return all(structure.copies[value] >= count for value, count in needed.items())

    if not all(fits(pattern.place[drawn], place) for drawn, place in match.items()):
        return
    # A stack of choices, not recursion: a left side may be a whole net.
    nodes: list[Transition | Place] = [*pattern.transitions, *pattern.places]
    choices: list[Iterator[None]] = [iter([None])]
    while choices:
        if next(choices[-1], False) is False:
            choices.pop()
        elif len(choices) <= len(nodes):
            choices.append(map_node(nodes[len(choices) - 1]))
        elif len(pattern.transitions) < 2 or enough_copies():
            yield dict(match)

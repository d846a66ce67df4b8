"""The final marking of a workflow net."""

from __future__ import annotations

from collections import defaultdict

from rpnx.ir.model import Marking
from rpnx.ir.net import Net


def marking_of_sink(net: Net) -> Marking | None:
    """For a net with one source, which has all its tokens, and one sink, with every node on a path between the two."""
    after, before = defaultdict(set), defaultdict(set)
    for transition in net.transitions:
        for place, kind, _ in transition.arcs:
            if kind in ("input", "output"):
                tail, head = (place, transition.id) if kind == "input" else (transition.id, place)
                after[tail].add(head)
                before[head].add(tail)
    sources, sinks = ([place for place in net.places if not ends[place.id]] for ends in (before, after))
    if len(sources) != 1 or len(sinks) != 1 or [place for place in net.places if place.tokens] != sources:
        return None
    for start, ends in ((sources[0].id, after), (sinks[0].id, before)):
        found, seen = [start], {start}
        for node in found:
            found += ends[node] - seen
            seen |= ends[node]
        if len(found) < len(net.places) + len(net.transitions):
            return None
    return ((sinks[0].id, sources[0].tokens),)

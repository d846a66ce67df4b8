"""The kinds of node that a pattern can draw on, and in words the first one that it lacks.

Nodes are only counted, never joined up, so a pattern that lacks nothing may still have no match.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import NamedTuple

from rpnx.frontends.place_or_transition import Node, NodeType, type_of
from rpnx.ir.net import ArcKind, Net, Place, Renew, Transition, label_number
from rpnx.ir.rule import Rule
from rpnx.ir.timing import Timing


class PlaceKind(NamedTuple):
    name: str
    capacity: int | None


Shape = tuple[tuple[PlaceKind, tuple[tuple[ArcKind, int], ...]], ...]
"""Each place of a transition with its arcs, in an order that owes nothing to ids."""


class TransitionKind(NamedTuple):
    name: str
    shape: Shape
    renew: Renew
    label: str | None
    """None where firing may change it."""
    priority: int
    timing: Timing


Kind = PlaceKind | TransitionKind


class Need(NamedTuple):
    node: Node
    kind: Kind
    number: int
    """How many of this kind the pattern has in all."""

    @property
    def node_type(self) -> NodeType:
        return type_of(self.node)


class AvailableNodes:
    def __init__(self, net: Net, *, fires: bool) -> None:
        """With `fires`, a transition also stands for those that its renew function can make of it."""
        self._fires = fires
        self._numbers: dict[Kind, float] = {}
        self._labels: dict[Kind, set[str]] = defaultdict(set)
        self._counts_from: dict[Kind, int] = {}
        self._named: dict[tuple[NodeType, str], list[Kind]] = defaultdict(list)
        # A kind may leave the label open, but nodes that share that too add nothing to each other.
        for need in {(need.kind, getattr(need.node, "label", "")): need for need in self.needs(net)}.values():
            self._add(need, need.number)

    def needs(self, pattern: Net) -> list[Need]:
        """Places come first: a wrong one also spoils the shapes of its transitions."""
        kinds = {place.id: PlaceKind(place.name, place.capacity) for place in pattern.places}
        nodes: list[tuple[Node, Kind]] = [(place, kinds[place.id]) for place in pattern.places]
        for transition in pattern.transitions:
            label = None if self._fires and transition.renew != "id" else transition.label
            name, _, renew, priority, timing = transition.inscription
            kind = TransitionKind(name, _shape(transition, kinds), renew, label, priority, timing)
            nodes.append((transition, kind))
        numbers = Counter(kind for _, kind in nodes)
        return [Need(node, kind, numbers[kind]) for node, kind in nodes]

    def admit(self, rule: Rule) -> list[Kind]:
        """Add all that any number of the rule's steps could make. Returns the kinds that have gained."""
        taken = {need.kind: need.number for need in self.needs(rule.left)}
        made = self.needs(rule.right)
        return [need.kind for need in made if self._add(need, inf if need.number > taken.get(need.kind, 0) else 0)]

    def _add(self, need: Need, number: float) -> bool:
        node, kind = need.node, need.kind
        if kind not in self._numbers:
            self._named[need.node_type, node.name].append(kind)
        gained = number > self._numbers.get(kind, 0) or not self._has_label(need)
        self._numbers[kind] = max(number, self._numbers.get(kind, 0))
        if isinstance(node, Transition) and self._fires and node.renew != "id":
            self._labels[kind].update([node.label, "true", "false"] if node.renew == "toggle" else [node.label])
            if node.renew == "count":
                start = label_number(node.label) or 0
                self._counts_from[kind] = min(start, self._counts_from.get(kind, start))
        return gained

    def meets(self, need: Need) -> bool:
        return self._numbers.get(need.kind, 0) >= need.number and self._has_label(need)

    def _has_label(self, need: Need) -> bool:
        if isinstance(need.node, Place) or need.kind not in self._labels or need.node.label in self._labels[need.kind]:
            return True
        number = label_number(need.node.label)
        return number is not None and str(number) == need.node.label and number > self._counts_from.get(need.kind, inf)

    def lack(self, pattern: Net) -> Need | None:
        return next((need for need in self.needs(pattern) if not self.meets(need)), None)

    def has_name(self, need: Need) -> bool:
        return (need.node_type, need.node.name) in self._named

    def names(self, node_type: NodeType) -> Iterator[str]:
        return (name for its_sort, name in self._named if its_sort == node_type)

    def cause(self, need: Need) -> str:
        """Why a need is not met, with the nearest thing that there is."""
        node, kind = need.node, need.kind
        if not self.has_name(need):
            return f"no {need.node_type} is named {node.name!r}"
        if kind in self._numbers and self._has_label(need):
            return f"it needs {need.number} {need.node_type}s like {node.name!r}, but finds only {self._numbers[kind]}"
        if isinstance(kind, PlaceKind):
            found = _some(map(_capacity, self._places(kind.name)))
            return f"it needs a place {kind.name!r} with {_capacity(kind)}, but finds it only with {found}"
        assert isinstance(node, Transition)
        return f"it needs a transition {kind.name!r} with {self._difference(kind, node.label)}"

    def _places(self, name: str) -> list[PlaceKind]:
        return [kind for kind in self._named.get(("place", name), ()) if isinstance(kind, PlaceKind)]

    def _difference(self, wanted: TransitionKind, label: str) -> str:
        namesakes = [kind for kind in self._named["transition", wanted.name] if isinstance(kind, TransitionKind)]
        shaped = [kind for kind in namesakes if kind.shape == wanted.shape]
        if not shaped:
            ends = set(wanted.shape)
            nearest = min(namesakes, key=lambda kind: len(ends.symmetric_difference(kind.shape)))
            return f"the arcs {self._arcs(wanted.shape)}, but the nearest has {self._arcs(nearest.shape)}"
        renewed = [kind for kind in shaped if kind.renew == wanted.renew]
        if not renewed:
            return f"the renew function {wanted.renew}, but finds it only with {_some(kind.renew for kind in shaped)}"
        if all(kind.priority != wanted.priority for kind in renewed):
            return f"priority {wanted.priority}, but finds it only with {_some(str(kind.priority) for kind in renewed)}"
        if all(kind.timing != wanted.timing for kind in renewed):
            return f"this {wanted.timing.noun}, but finds it only with another"
        labels = (label for kind in renewed for label in self._labels.get(kind) or [kind.label])
        upwards = " and counting up" * (wanted in self._counts_from)
        return f"the label {label!r}, but finds it only with {_some(map(repr, labels))}{upwards}"

    def _arcs(self, shape: Shape) -> str:
        sides: dict[ArcKind, list[str]] = defaultdict(list)
        seen = set()
        for place, arcs in shape:
            title = "another " * (place.name in seen) + place.name
            title += f" ({_capacity(place)})" * (len(self._places(place.name)) > 1)
            seen.add(place.name)
            for kind, weight in arcs:
                sides[kind].append(f"{weight} " * (weight > 1) + title)
        arrow = f"{' + '.join(sides.pop('input', ()))} -> {' + '.join(sides.pop('output', ()))}".strip()
        return "[" + ", ".join([arrow, *(f"{kind} {' + '.join(sides[kind])}" for kind in sorted(sides))]) + "]"


def _shape(transition: Transition, kinds: Mapping[str, PlaceKind]) -> Shape:
    arcs = defaultdict(list)
    for place, kind, weight in transition.arcs:
        arcs[place].append((kind, weight))
    ends = [(kinds[place], tuple(own)) for place, own in arcs.items()]
    return tuple(sorted(ends, key=lambda end: (end[0].name, end[0].capacity is None, end[0].capacity or 0, end[1])))


def _capacity(place: PlaceKind) -> str:
    return "no capacity" if place.capacity is None else f"capacity {place.capacity}"


def _some(words: Iterable[str]) -> str:
    distinct = sorted(set(words))
    return " or ".join(distinct[:3]) + f" or {len(distinct) - 3} more" * (len(distinct) > 3)

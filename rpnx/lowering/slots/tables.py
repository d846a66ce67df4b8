"""Transitions as rows of tables.

A match keeps names, capacities, arcs and weights. So all that ever differs between two transitions that one drawn
transition can match is which places they have, and their label. A table holds the rest, and a row only these two.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from rpnx.ir.model import CapacityRule, Model
from rpnx.ir.net import ArcKind, Kind, Net, Renew, Transition, kind_of
from rpnx.ir.state import LiveArc, PlaceId, TransitionValue
from rpnx.ir.timing import Timing
from rpnx.lowering.slots.labels import Labels, labels_of

Arcs = tuple[tuple[ArcKind, int], ...]


class Port(NamedTuple):
    """A column of a table: all the arcs between a transition and one of its places."""

    kind: int
    """The place's name and capacity, as a position in `Tables.kinds`."""
    arcs: Arcs
    least: int
    most: int | None
    """The transition is enabled if every place has from `least` to `most` tokens. `most` may be below `least`."""
    resets: bool
    change: int
    """What a firing adds to the place, after it has emptied it if it `resets`."""


@dataclass(frozen=True)
class Table:
    name: str
    renew: Renew
    ports: tuple[Port, ...]
    """Sorted, so that equal ports are neighbours."""
    labels: Labels
    """Only one, unless firing renews it."""
    priority: int
    timing: Timing

    @cached_property
    def groups(self) -> tuple[range, ...]:
        """For each port, the ports that equal it. A live row keeps the places of a group sorted, to have one form."""
        groups: list[range] = []
        for _, equal in groupby(self.ports):
            size = sum(1 for _ in equal)
            groups += [range(len(groups), len(groups) + size)] * size
        return tuple(groups)

    def value(self, label: int, places: Sequence[PlaceId]) -> TransitionValue:
        """The transition that a row with this label and these places stands for."""
        arcs = [LiveArc(place, *arc) for place, port in zip(places, self.ports, strict=True) for arc in port.arcs]
        text = self.labels.text(label)
        return TransitionValue(self.name, text, self.renew, tuple(sorted(arcs)), self.priority, self.timing)


class DrawnRow(NamedTuple):
    table: int
    label: int
    places: tuple[str, ...]
    """An id in the drawn net for each port."""


_Key = tuple[str, Renew, str, int, Timing, tuple[Port, ...]]


class Tables(Sequence[Table]):
    """A table for each transition that is drawn anywhere in the model."""

    def __init__(self, model: Model) -> None:
        nets = model.drawn_nets
        self.kinds: list[Kind] = list(dict.fromkeys(kind_of(place) for net in nets for place in net.places))
        self.kind_number = {kind: number for number, kind in enumerate(self.kinds)}
        self._capacity_rule = model.capacity
        self._ports: dict[tuple[int, Arcs], Port] = {}
        drawn = [[(self._key(net, transition), transition) for transition in net.transitions] for net in nets]
        texts: dict[_Key, set[str]] = defaultdict(set)
        for (key, _), transition in (entry for entries in drawn for entry in entries):
            texts[key].add(transition.label)
        numbers = {key: number for number, key in enumerate(texts)}
        self._tables = [
            Table(name, renew, ports, labels_of(labels, renew, model.last_counted), priority, timing)
            for (name, renew, _, priority, timing, ports), labels in texts.items()
        ]
        self._rows = {
            id(net): [
                DrawnRow(number := numbers[key], self._tables[number].labels.code(transition.label), places)
                for (key, places), transition in entries
            ]
            for net, entries in zip(nets, drawn, strict=True)
        }
        self._nets = nets  # keeps their ids from being used again

    def __len__(self) -> int:
        return len(self._tables)

    def __getitem__(self, number: int) -> Table:  # type: ignore[override]  # no slices
        return self._tables[number]

    def rows(self, net: Net) -> list[DrawnRow]:
        """The transitions of one of the model's drawn nets, in their order."""
        return self._rows[id(net)]

    def _key(self, net: Net, transition: Transition) -> tuple[_Key, tuple[str, ...]]:
        arcs: dict[str, Arcs] = defaultdict(tuple)
        for place, kind, weight in transition.arcs:
            arcs[place] += ((kind, weight),)
        ends = sorted((self.kind_number[kind_of(net.place[place])], bundle, place) for place, bundle in arcs.items())
        ports = tuple(self._ports.get((kind, bundle)) or self._port(kind, bundle) for kind, bundle, _ in ends)
        label = transition.label if transition.renew == "id" else ""
        key = transition.name, transition.renew, label, transition.priority, transition.timing, ports
        return key, tuple(place for _, _, place in ends)

    def _port(self, kind: int, arcs: Arcs) -> Port:
        port = self._ports[kind, arcs] = _port(kind, arcs, self.kinds[kind][1], self._capacity_rule)
        return port


def _port(kind: int, arcs: Arcs, capacity: int | None, rule: CapacityRule) -> Port:
    weight = dict(arcs)
    taken, given, resets = weight.get("input", 0), weight.get("output", 0), "reset" in weight
    limits = [weight["inhibitor"] - 1] if "inhibitor" in weight else []
    if given and capacity is not None:
        if rule == "before":
            limits.append(capacity - given)
        elif not resets:
            limits.append(capacity - given + taken)
        elif given > capacity:
            limits.append(-1)
    least = max(taken, weight.get("read", 0))
    return Port(kind, arcs, least, min(limits, default=None), resets, given if resets else given - taken)

"""Nets as they are drawn: the initial net, and each part of a rule."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from operator import add
from typing import Literal, NamedTuple

from rpnx.ir.errors import InputError, Location
from rpnx.ir.timing import UNTIMED, Timing

ArcKind = Literal["input", "output", "read", "inhibitor", "reset"]
Renew = Literal["id", "toggle", "count"]
RENEW_FUNCTIONS: tuple[Renew, ...] = ("id", "toggle", "count")
Inscription = tuple[str, str, Renew, int, Timing]
"""Name, label, renew function, priority and rate: all that a match sees of a transition, apart from its arcs."""

_PARALLEL_ARCS: dict[ArcKind, Callable[[int, int], int]] = {
    "input": add,
    "output": add,
    "read": max,
    "inhibitor": min,
    "reset": min,
}


class Arc(NamedTuple):
    place: str
    kind: ArcKind
    weight: int = 1


@dataclass(frozen=True, slots=True)
class Place:
    """A place without a name is named by its id. Where and how it is drawn plays no part in equality."""

    id: str
    name: str = ""
    tokens: int = 0
    capacity: int | None = None
    position: tuple[float, float] | None = field(default=None, compare=False)
    colour: tuple[int, int, int] | None = field(default=None, compare=False)
    location: Location | None = field(default=None, compare=False, repr=False)
    names: tuple[str, ...] | None = field(default=None, kw_only=True)
    """In a rule: it matches a place of one of these names, or of any if there are none, whatever its capacity."""
    drops_surplus: bool = field(default=False, kw_only=True)
    """On a place that a rule deletes: it may hold more than `tokens`, and those vanish."""

    def __post_init__(self) -> None:
        if self.names is not None:
            object.__setattr__(self, "names", tuple(self.names))
            object.__setattr__(self, "name", "|".join(self.names) or "*")
            if self.capacity is not None:
                raise InputError(
                    f"place {self.id!r} has a choice of names, so it cannot have a capacity", self.location
                )
        object.__setattr__(self, "name", self.name or self.id)
        if self.tokens < 0 or (self.capacity or 0) < 0:
            raise InputError(f"place {self.name!r} has a negative marking or capacity", self.location)

    def stands_for(self, live: Place) -> bool:
        """Whether this place of a rule can match that one, tokens apart."""
        if self.names is None:
            return live.name == self.name and live.capacity == self.capacity
        return not self.names or live.name in self.names


@dataclass(frozen=True, slots=True)
class Transition:
    """Its arcs are kept sorted, with parallel arcs of one kind merged into the one arc that acts like them."""

    id: str
    name: str = ""
    arcs: tuple[Arc, ...] = ()
    label: str = ""
    renew: Renew = "id"
    position: tuple[float, float] | None = field(default=None, compare=False)
    location: Location | None = field(default=None, compare=False, repr=False)
    priority: int = field(default=0, kw_only=True)
    timing: Timing = field(default=UNTIMED, kw_only=True, repr=False)

    @property
    def inscription(self) -> Inscription:
        return self.name, self.label, self.renew, self.priority, self.timing

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or self.id)
        object.__setattr__(self, "arcs", self._merged(self.arcs))
        if self.renew not in RENEW_FUNCTIONS:
            raise InputError(
                f"transition {self.name!r} has the renew function {self.renew!r}; use id, toggle or count",
                self.location,
            )

    def _merged(self, arcs: Iterable[Arc]) -> tuple[Arc, ...]:
        merged: dict[tuple[str, ArcKind], Arc] = {}
        for arc in arcs:
            place, kind, weight = arc
            if kind not in _PARALLEL_ARCS:
                raise InputError(f"transition {self.name!r} has an arc of the unknown kind {kind!r}", self.location)
            if kind == "reset":
                arc = Arc(place, kind, 1)
            elif weight < 1:
                raise InputError(
                    f"an arc of transition {self.name!r} has weight {weight}; the least is 1", self.location
                )
            if earlier := merged.get((place, kind)):
                arc = Arc(place, kind, _PARALLEL_ARCS[kind](earlier.weight, arc[2]))
            merged[place, kind] = arc if type(arc) is Arc else Arc(*arc)
        return tuple(sorted(merged.values()))


@dataclass(frozen=True)
class Net:
    places: tuple[Place, ...] = ()
    transitions: tuple[Transition, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "places", tuple(self.places))
        object.__setattr__(self, "transitions", tuple(self.transitions))
        seen: set[str] = set()
        nodes: tuple[Place | Transition, ...] = (*self.places, *self.transitions)
        for node in nodes:
            if node.id in seen:
                raise InputError(f"two nodes have the id {node.id!r}", node.location)
            seen.add(node.id)
        places = self.place
        for transition in self.transitions:
            for arc in transition.arcs:
                if arc.place not in places:
                    raise InputError(
                        f"transition {transition.name!r} has an arc to the missing place {arc.place!r}",
                        transition.location,
                    )

    @cached_property
    def place(self) -> dict[str, Place]:
        """The places by id."""
        return {place.id: place for place in self.places}

    @cached_property
    def transition(self) -> dict[str, Transition]:
        """The transitions by id."""
        return {transition.id: transition for transition in self.transitions}

    @cached_property
    def slot(self) -> dict[str, int]:
        """Where each place stands in `places`, by its id."""
        return {place.id: slot for slot, place in enumerate(self.places)}

    @cached_property
    def slots_named(self) -> dict[str, list[int]]:
        """The same by its name."""
        named: dict[str, list[int]] = {}
        for slot, place in enumerate(self.places):
            named.setdefault(place.name, []).append(slot)
        return named

    def with_transitions(self, anew: Callable[[Transition, Net], Transition]) -> Net:
        return Net(self.places, tuple(anew(transition, self) for transition in self.transitions))

    @property
    def size(self) -> int:
        """Its nodes and arcs."""
        return len(self.places) + sum(1 + len(transition.arcs) for transition in self.transitions)


Kind = tuple[str, int | None]
"""A name and a capacity: all that a match sees of a place, apart from its tokens."""


def kind_of(place: Place) -> Kind:
    return place.name, place.capacity


def label_number(label: str) -> int | None:
    """The integer that a label spells, if it spells one."""
    return int(label) if re.fullmatch(r"[+-]?[0-9]{1,1000}", label) else None


def renewed(label: str, renew: Renew, last_counted: int | None) -> str:
    """The label after a firing. A counter stops once it has passed `last_counted`, at once if that is None."""
    if renew == "toggle":
        return "false" if label.lower() == "true" else "true"
    if renew == "count":
        number = label_number(label)
        if number is None:
            return "1"
        if last_counted is not None and number <= last_counted:
            return str(number + 1)
    return label

"""States of a running net, and the steps between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from rpnx.ir.net import ArcKind, Inscription, Renew, Transition
from rpnx.ir.timing import UNTIMED, Timing


class PlaceId(NamedTuple):
    """Pool 0 is the initial net, where `slot` is the place's position. The other pools hand out slots from 0 up."""

    pool: int
    slot: int


class LiveArc(NamedTuple):
    place: PlaceId
    kind: ArcKind
    weight: int


class Wiring(NamedTuple):
    """A transition's name and arcs. Its id stands for these in a formula, and to fairness they are one action."""

    name: str
    arcs: tuple[LiveArc, ...]


class TransitionValue(NamedTuple):
    """A live transition. It has no id: two with equal fields are copies of one value. `arcs` is sorted."""

    name: str
    label: str
    renew: Renew
    arcs: tuple[LiveArc, ...]
    priority: int = 0
    timing: Timing = UNTIMED

    @property
    def inscription(self) -> Inscription:
        return self.name, self.label, self.renew, self.priority, self.timing

    @property
    def wiring(self) -> Wiring:
        return Wiring(self.name, self.arcs)


def value_of(transition: Transition, places: Mapping[str, PlaceId]) -> TransitionValue:
    """The value that a drawn transition has when its places stand for these live places."""
    arcs = sorted([LiveArc(places[place], kind, weight) for place, kind, weight in transition.arcs])
    name, label, renew, priority, timing = transition.inscription
    return TransitionValue(name, label, renew, tuple(arcs), priority, timing)


class Structure:
    """The live places and the multiset of transitions, both sorted: all of a state but its tokens."""

    def __init__(self, places: Iterable[PlaceId], copies: Mapping[TransitionValue, int]) -> None:
        self.places = tuple(sorted(places))
        self.copies = {value: count for value, count in sorted(copies.items()) if count}
        self._hash: int | None = None

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.places, tuple(self.copies.items())))
        return self._hash

    def __eq__(self, other: object) -> bool:
        if other is self:
            return True
        return isinstance(other, Structure) and self.places == other.places and self.copies == other.copies

    def __repr__(self) -> str:
        return f"Structure({self.places!r}, {self.copies!r})"

    def __reduce__(self) -> tuple[type[Structure], tuple[object, ...]]:
        # The hash of a string differs between processes, so it must not travel.
        return Structure, (self.places, self.copies)

    @cached_property
    def position(self) -> dict[PlaceId, int]:
        """Where each place stands in `places`, and so in a state's `tokens`."""
        return {place: index for index, place in enumerate(self.places)}

    @cached_property
    def touching(self) -> dict[PlaceId, list[TransitionValue]]:
        """The transitions with an arc to or from each place that has any."""
        touching = defaultdict(list)
        for value in self.copies:
            for place in {arc.place for arc in value.arcs}:
                touching[place].append(value)
        return dict(touching)

    @cached_property
    def named(self) -> dict[str, list[TransitionValue]]:
        """The transitions by name."""
        return {name: list(values) for name, values in groupby(self.copies, itemgetter(0))}


class State(NamedTuple):
    structure: Structure
    tokens: tuple[int, ...]
    """In the order of `structure.places`."""

    @classmethod
    def of(cls, marking: Mapping[PlaceId, int], copies: Mapping[TransitionValue, int]) -> State:
        structure = Structure(marking, copies)
        return cls(structure, tuple(marking[place] for place in structure.places))

    def marking(self) -> dict[PlaceId, int]:
        return dict(zip(self.structure.places, self.tokens, strict=True))

    def tokens_on(self, place: PlaceId) -> int:
        return self.tokens[self.structure.position[place]]


class Firing(NamedTuple):
    transition: TransitionValue

    @property
    def name(self) -> str:
        return self.transition.name


class Application(NamedTuple):
    """`places` are the images of L's places, in L's order. They fix the rest of the match: transitions are values."""

    rule: str
    places: tuple[PlaceId, ...]

    @property
    def name(self) -> str:
        return self.rule


Step = Firing | Application

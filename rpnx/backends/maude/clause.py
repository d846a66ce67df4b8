"""One equation or rewrite rule in the making: a pattern for the configuration, conditions, and what changes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from rpnx.backends.maude.configuration import Configuration
from rpnx.backends.maude.layout import Slot, Wired
from rpnx.backends.maude.terms import TRUE, Amount, chain

WHOLE = "\0"
"""In a test, the configuration that the pattern matched. Its text is known only when the clause is complete."""


class Statement(NamedTuple):
    left: str
    right: str
    conditions: Sequence[str] = ()


class Need(NamedTuple):
    """A place to be matched, with at least or exactly these tokens."""

    home: Slot
    tokens: int = 0
    exact: bool = False

    @property
    def is_selective(self) -> bool:
        return self.tokens > 0 or self.exact


class Clause:
    """Each condition takes one node out of one multiset. Maude so follows the arcs, and never tries combinations."""

    def __init__(self, configuration: Configuration, variables: dict[str, str]) -> None:
        """The variables that the clause brings in are added to `variables`, with their sorts."""
        self.ids: dict[str, str] = {}
        """The id of each matched place that is in a set."""
        self.tokens: dict[str, Amount] = {}
        """The tokens on each matched place."""
        self._configuration = configuration
        self._variables = variables
        self._numbers: Counter[str] = Counter()
        self._patterns: dict[Slot, str] = {}
        self._rests: dict[Slot, str] = {}
        self._conditions: list[str] = []

    def variable(self, stem: str, sort: str) -> str:
        self._numbers[stem] += 1
        name = f"{stem}{self._numbers[stem]}"
        self._variables[name] = sort
        return name

    def read(self, slot: Slot) -> str:
        """The content of a slot before the step."""
        return self._patterns.setdefault(slot, slot.variable)

    def rest(self, slot: Slot) -> str:
        """What the match leaves in a slot."""
        return self._rests.get(slot) or self.read(slot)

    def require(self, condition: str) -> None:
        if condition != TRUE:
            self._conditions.append(condition)

    def require_first(self, condition: str) -> None:
        """For one that depends on no match, and so is tested only once."""
        self._conditions.insert(0, condition)

    def match(self, places: Mapping[str, Need], transitions: Sequence[Wired], every_order: bool = True) -> None:
        """Match injectively, in agreement with `ids`.

        Without `every_order`, places that play the same role for a transition are matched in one order only.
        """
        waiting = {}
        for place, need in places.items():
            if need.home.is_counter:
                self._patterns[need.home] = str(self._count(place, need, need.home.variable))
            else:
                waiting[place] = need
        for shape, copies in Counter(wired.shape for wired in transitions).items():
            if shape.slot and shape.slot.is_counter:
                self._patterns[shape.slot] = str(Amount.of(shape.slot.variable, copies))
                self._rests[shape.slot] = shape.slot.variable
        listed = [wired for wired in transitions if wired.shape.slot and not wired.shape.slot.is_counter]
        self._take_places([place for place in waiting if place in self.ids], waiting)
        while listed:
            wired = max(listed, key=self._anchors)
            if not self._anchors(wired):
                alone = (group[0] for group in wired.ends if len(group) == 1)
                self._take_places([place for place in alone if waiting[place].tokens][:1], waiting)
            listed.remove(wired)
            self._take_transition(wired, every_order)
            self._take_places([place for group in wired.ends for place in group if place in waiting], waiting)
        self._take_places(list(waiting), waiting)

    def contents(self, places: Iterable[tuple[Slot, str]]) -> dict[Slot, str]:
        """The multisets that hold these elements beside what the match leaves."""
        elements = defaultdict(list)
        for slot, element in places:
            elements[slot].append(element)
        return {slot: chain(" ; ", [*own, self.rest(slot)]) for slot, own in elements.items()}

    def after(self, changes: Mapping[Slot, str]) -> str:
        for slot in changes:
            self.read(slot)
        return self._configuration.term({**self._patterns, **changes})

    def statement(self, left: str, right: str) -> Statement:
        """Both sides and the conditions so far, with the pattern in place of `WHOLE`."""
        pattern = self._configuration.term(self._patterns) if self._patterns or left == WHOLE else "C"
        left, right, *conditions = (text.replace(WHOLE, pattern) for text in (left, right, *self._conditions))
        return Statement(left, right, conditions)

    def _anchors(self, wired: Wired) -> int:
        return sum(place in self.ids for group in wired.ends for place in group)

    def _id(self, place: str) -> str:
        if place not in self.ids:
            self.ids[place] = self.variable("X", "Id")
        return self.ids[place]

    def _count(self, place: str, need: Need, variable: str) -> Amount:
        self.tokens[place] = Amount((), need.tokens) if need.exact else Amount.of(variable, need.tokens)
        return self.tokens[place]

    def _take(self, slot: Slot, element: str) -> None:
        source = self.rest(slot)
        self._rests[slot] = self.variable(slot.variable + "'", slot.sort)
        self.require(f"{element} ; {self._rests[slot]} := {source}")

    def _take_places(self, places: Sequence[str], waiting: dict[str, Need]) -> None:
        for place in sorted(places, key=lambda place: not waiting[place].is_selective):
            need = waiting.pop(place)
            self._take(need.home, f"{self._id(place)}[{self._count(place, need, self.variable('N', 'Nat'))}]")

    def _take_transition(self, wired: Wired, every_order: bool) -> None:
        assert wired.shape.slot
        open_groups = [group for group in wired.ends if len(group) > 1 and group[0] not in self.ids and not every_order]
        wholes = {group[0]: self.variable("G", "Ids") for group in open_groups}
        ids = {place: self._id(place) for group in wired.ends for place in group}
        ends = tuple(group[:1] if group[0] in wholes else group for group in wired.ends)
        self._take(wired.shape.slot, wired._replace(ends=ends).term(ids | wholes))
        for group in open_groups:
            source = wholes[group[0]]
            for place in group[:-1]:
                others = ids[group[-1]] if place == group[-2] else self.variable("G", "Ids")
                self.require(f"{ids[place]} := first({source})")
                self.require(f"{ids[place]} & {others} := {source}")
                source = others

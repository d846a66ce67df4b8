"""Search plans: an order in which to bind a pattern's places along its arcs, which runs as nested loops."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence, Set
from typing import NamedTuple

from rpnx.lowering.slots.tables import Tables


class PatternPlace(NamedTuple):
    id: str
    name: str
    kind: int
    tokens: int
    """The image has at least so many."""
    exact: bool = False
    """And no more."""
    degree: int | None = None
    """The dangling condition: exactly so many transitions, copies included, have an arc to or from the image."""


class PatternRow(NamedTuple):
    table: int
    label: int
    places: tuple[int, ...]
    """A place of the pattern for each port. Within a group of equal ports their order means nothing."""
    copies: int


class FindRow(NamedTuple):
    """For each live transition of this row's table, with its label and at least its copies."""

    row: int
    anchor: int | None
    """A port whose place is bound already, so that only the transitions at that place need be tried."""


class CheckPort(NamedTuple):
    """Go on only if the image of the place is at one of these ports of the transition that was found."""

    place: int
    row: int
    ports: range


class BindPlace(NamedTuple):
    """For each place at these ports of the transition that was found; without a row, for each place of the kind.

    The image must pass the tests of its `PatternPlace`, and differ from those of all places that are bound.
    """

    place: int
    row: int | None
    ports: range
    above: int | None
    """A bound place that plays the same part. Only one order of the two is tried: the image must come after its."""


Instruction = FindRow | CheckPort | BindPlace


class Plan(NamedTuple):
    places: tuple[PatternPlace, ...]
    given: int
    """So many of the places are bound beforehand: none for a left side, and all of L's for a NAC."""
    rows: tuple[PatternRow, ...]
    instructions: tuple[Instruction, ...]
    multiplicity: int
    """How many matches each one that is found stands for, because of `BindPlace.above`. All have the same effect."""


class Planner:
    def __init__(self, tables: Tables, solitary: Set[int]) -> None:
        """`solitary` are the kinds of which there is never more than one place, which tends to be a hub."""
        self._tables, self._solitary = tables, solitary

    def plan(
        self, places: Sequence[PatternPlace], given: int, rows: Sequence[PatternRow], roles: Mapping[int, Hashable]
    ) -> Plan:
        """Places with equal `roles` can be exchanged without changing anything."""
        instructions: list[Instruction] = []
        bound = set(range(given))
        twins: dict[Hashable, list[int]] = defaultdict(list)
        multiplicity = 1

        def bind(place: int, row: int | None = None, ports: range = range(0)) -> None:
            nonlocal multiplicity
            earlier = twins[roles[place]] if place in roles else []
            instructions.append(BindPlace(place, row, ports, earlier[-1] if earlier else None))
            earlier.append(place)
            multiplicity *= len(earlier)
            bound.add(place)

        wired = {place for row in rows for place in row.places}
        loose = [place for place in range(given, len(places)) if place not in wired]
        for place in loose:
            if places[place].kind in self._solitary:
                bind(place)
        for number in self._order(places, given, rows):
            row, groups = rows[number], self._tables[rows[number].table].groups
            known = [port for port, place in enumerate(row.places) if place in bound]
            anchor = min(known, key=lambda port: places[row.places[port]].kind in self._solitary, default=None)
            instructions.append(FindRow(number, anchor))
            instructions += [CheckPort(row.places[port], number, groups[port]) for port in known]
            for port in sorted(range(len(groups)), key=lambda port: len(groups[port])):
                if row.places[port] not in bound:
                    bind(row.places[port], number, groups[port])
        for place in sorted(loose, key=lambda place: -places[place].tokens):
            if place not in bound:
                bind(place)
        return Plan(tuple(places), given, tuple(rows), tuple(instructions), multiplicity)

    def _order(self, places: Sequence[PatternPlace], given: int, rows: Sequence[PatternRow]) -> list[int]:
        """Greedily: first the rows that only test, then those next to a bound place, then those with few choices."""
        rows_at: dict[int, list[int]] = defaultdict(list)
        for number, row in enumerate(rows):
            for place in row.places:
                rows_at[place].append(number)
        unbound = [len(row.places) for row in rows]
        anchored = [False] * len(rows)
        choices = [sum(len(group) > 1 for group in self._tables[row.table].groups) for row in rows]

        def rank(number: int) -> tuple[bool, bool, int, int]:
            return unbound[number] > 0, not anchored[number], min(choices[number], unbound[number]), number

        waiting = sorted(map(rank, range(len(rows))))

        def reach(place: int) -> None:
            for number in rows_at.pop(place, ()):
                unbound[number] -= 1
                anchored[number] |= places[place].kind not in self._solitary
                heapq.heappush(waiting, rank(number))

        for place in range(given):
            reach(place)
        order: dict[int, None] = {}
        while waiting:
            if (number := heapq.heappop(waiting)[-1]) not in order:
                order[number] = None
                for place in rows[number].places:
                    reach(place)
        return list(order)

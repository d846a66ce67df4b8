"""A model in slot tables, before anything is bounded."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

from rpnx.ir.formula import Selection
from rpnx.ir.model import Model
from rpnx.ir.net import kind_of
from rpnx.ir.state import PlaceId
from rpnx.lowering.slots.plans import Planner
from rpnx.lowering.slots.rewrites import rewrite_of
from rpnx.lowering.slots.tables import Port, Tables


class Row(NamedTuple):
    table: int
    label: int
    places: tuple[PlaceId, ...]
    """One for each port, sorted within each group."""


class SelectedPlaces(NamedTuple):
    initial: tuple[PlaceId, ...]
    """Places of pool 0."""
    pools: tuple[int, ...]
    """Every place of these pools."""


class SelectedRows(NamedTuple):
    tables: tuple[int, ...]
    """Every row of these tables."""
    wirings: tuple[tuple[int, tuple[PlaceId, ...]], ...]
    """And, in other tables, the rows that have just these places, whatever their label."""


class SlotNet:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.tables = Tables(model)
        self.kinds = self.tables.kinds
        ids = model.naming.initial
        self._drawn = {
            transition.id: Row(table, label, self._sorted(table, [ids[place] for place in places]))
            for transition, (table, label, places) in zip(
                model.net.transitions, self.tables.rows(model.net), strict=True
            )
        }
        self.rows = Counter(self._drawn.values())
        """The initial transitions, with their copies."""
        created = {self.tables.kind_number[kind_of(pool.place)] for pool in model.naming.pools.values()}
        bearers = Counter(self.tables.kind_number[kind_of(place)] for place in model.net.places)
        planner = Planner(self.tables, {kind for kind, count in bearers.items() if count == 1 and kind not in created})
        self.rewrites = tuple(rewrite_of(model, rule, self.tables, planner) for rule in model.rules)
        self.patterns = tuple(rewrite_of(model, pattern, self.tables, planner) for pattern in model.patterns)

    def kind(self, place: PlaceId) -> int:
        return self.tables.kind_number[kind_of(self.model.place(place))]

    @cached_property
    def transient(self) -> frozenset[int]:
        """The kinds of which some rule deletes a place."""
        return frozenset(rewrite.left.places[place].kind for rewrite in self.rewrites for place in rewrite.deleted)

    @cached_property
    def changing(self) -> frozenset[int]:
        """The tables that a rule or a firing may alter. The others keep their initial rows for ever."""
        changing = {number for number, table in enumerate(self.tables) if table.labels.size > 1}
        for rewrite in self.rewrites:
            changing.update(rewrite.left.rows[row].table for row, _ in rewrite.removed)
            changing.update(row.table for row in rewrite.added)
        return frozenset(changing)

    @cached_property
    def searched(self) -> frozenset[int]:
        """The tables in which some plan looks for a row."""
        plans = (plan for rewrite in (*self.rewrites, *self.patterns) for plan in (rewrite.left, *rewrite.nacs))
        return frozenset(row.table for plan in plans for row in plan.rows)

    def places_in(self, selection: Selection) -> SelectedPlaces:
        initial, pools = self._places_named
        named = [place for name in selection.names for place in initial.get(name, ())]
        by_id = [place for id_ in selection.ids if (place := self.model.naming.initial.get(id_)) and not place.pool]
        numbers = {number for name in selection.names for number in pools.get(name, ())}
        return SelectedPlaces(tuple(sorted({*named, *by_id})), tuple(sorted(numbers)))

    def rows_in(self, selection: Selection | None) -> SelectedRows:
        if selection is None:
            return SelectedRows(tuple(range(len(self.tables))), ())
        whole = {n for name in selection.names for alike in self._tables_named.get(name, {}).values() for n in alike}
        wirings: set[tuple[int, tuple[PlaceId, ...]]] = set()
        for id_ in selection.ids:
            row = self._drawn[id_]
            wirings.update((number, row.places) for number in self.alike(row.table) if number not in whole)
        if selection.priority is not None:
            whole = {number for number in whole if self.tables[number].priority == selection.priority}
            wirings = {wiring for wiring in wirings if self.tables[wiring[0]].priority == selection.priority}
        return SelectedRows(tuple(sorted(whole)), tuple(sorted(wirings)))

    def alike(self, table: int) -> list[int]:
        """The tables with this one's name and ports, itself included."""
        return self._tables_named[self.tables[table].name][self.tables[table].ports]

    def _sorted(self, table: int, places: list[PlaceId]) -> tuple[PlaceId, ...]:
        groups = self.tables[table].groups
        return tuple(place for _, place in sorted(zip((group.start for group in groups), places, strict=True)))

    @cached_property
    def _places_named(self) -> tuple[dict[str, list[PlaceId]], dict[str, list[int]]]:
        initial, pools = defaultdict(list), defaultdict(list)
        for place in self.model.naming.initial.values():
            if not place.pool:
                initial[self.model.place(place).name].append(place)
        for number, pool in self.model.naming.pools.items():
            pools[pool.place.name].append(number)
        return initial, pools

    @cached_property
    def _tables_named(self) -> dict[str, dict[tuple[Port, ...], list[int]]]:
        named: dict[str, dict[tuple[Port, ...], list[int]]] = defaultdict(dict)
        for number, table in enumerate(self.tables):
            named[table.name].setdefault(table.ports, []).append(number)
        return named

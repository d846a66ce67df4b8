"""What the rules keep true of the wiring, and what therefore needs no variable.

A process is mostly drawn as several places that are created together, wired to each other and deleted together. Such
kinds form a *unit*: their places share one slot. A diagram grows with every bit of a state, even one that the others
determine, so knowing this makes a search several times faster. Each fact is proved by induction over the rules.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from itertools import combinations
from math import prod
from typing import NamedTuple

from rpnx.ir.bounds import Bounds
from rpnx.ir.model import Model
from rpnx.ir.state import PlaceId
from rpnx.lowering.slots.net import SlotNet
from rpnx.lowering.slots.plans import PatternRow
from rpnx.lowering.slots.rewrites import Rewrite
from rpnx.lowering.slots.sizes import sizes_of

Origin = PlaceId | int
"""A place of pool 0, or the number of another pool."""


class Tie(NamedTuple):
    """In every row of the table, the places at these two ports have the same slot."""

    table: int
    first: int
    second: int


class Side(NamedTuple):
    """The places at a group of ports, as a function of the slot at the key."""

    table: int
    key: int
    ports: range


def origin_of(place: PlaceId) -> Origin:
    return place.pool or place


def kinds_in(rewrite: Rewrite) -> list[int]:
    return [place.kind for place in rewrite.left.places] + [place.kind for place in rewrite.created]


def right_rows(rewrite: Rewrite) -> list[PatternRow]:
    """All transitions of R, whether they are added or kept."""
    copies = Counter({row[:3]: row.copies for row in rewrite.left.rows})
    copies.subtract({rewrite.left.rows[row][:3]: gone for row, gone in rewrite.removed})
    copies.update({row[:3]: row.copies for row in rewrite.added})
    return [PatternRow(*row, number) for row, number in copies.items() if number]


class Units:
    """Kinds whose places exist only side by side. `leader` and `home` name the first kind and origin of each unit."""

    def __init__(self, net: SlotNet, leader: Mapping[int, int], home: Mapping[Origin, Origin]) -> None:
        self._net, self._leader, self._home = net, leader, home
        self._members = Counter(self.leader(kind) for kind in range(len(net.kinds)))
        self.ties = {tie for tie in _candidates(net) if len({self.leader(kind) for kind in _kinds(net, tie)}) == 1}
        for row in net.rows:
            self.ties -= self._untied(row.table, [self.address(place) for place in row.places])
        while broken := {tie for rewrite in net.rewrites for tie in self._broken_by(rewrite)}:
            self.ties -= broken

    def leader(self, kind: int) -> int:
        return self._leader.get(kind, kind)

    def home(self, origin: Origin) -> Origin:
        return self._home.get(origin, origin)

    def address(self, place: PlaceId) -> tuple[Origin, int]:
        """Equal for the places of one slot."""
        return self.home(origin_of(place)), place.slot if place.pool else 0

    def tied(self, table: int, port: int) -> list[int]:
        """The ports that have the same slot as this one, itself included."""
        ports = range(len(self._net.tables[table].ports))
        return [other for other in ports if other == port or (table, min(port, other), max(port, other)) in self.ties]

    def joined(self, size: int, rows: Iterable[PatternRow]) -> list[int]:
        """For each place of a pattern, the first that these rows show to have the same slot."""
        first = list(range(size))
        for row in rows if self.ties else ():
            for port, place in enumerate(row.places):
                for other in self.tied(row.table, port)[:1]:
                    low, high = sorted((first[place], first[row.places[other]]))
                    first = [low if place == high else place for place in first] if low < high else first
        return first

    def nodes(self, rewrite: Rewrite) -> list[int]:
        """For each place of the rule, created ones included, the first that is known to have the same slot."""
        nodes = self.joined(len(rewrite.left.places), rewrite.left.rows)
        drawn: Counter[int] = Counter()
        firsts: dict[tuple[Origin, int], int] = {}
        for created in rewrite.created:
            nodes.append(firsts.setdefault((self.home(created.pool), drawn[created.pool]), len(nodes)))
            drawn[created.pool] += 1
        return nodes

    def _untied(self, table: int, slots: list[Hashable]) -> set[Tie]:
        pairs = combinations(range(len(slots)), 2) if self.ties else ()
        return {Tie(table, first, second) for first, second in pairs if slots[first] != slots[second]} & self.ties

    def _broken_by(self, rewrite: Rewrite) -> Iterator[Tie]:
        nodes = self.nodes(rewrite)
        for row in rewrite.added:
            yield from self._untied(row.table, [nodes[place] for place in row.places])

    def are_whole(self) -> bool:
        """Whether the places of each slot start together, and are created and deleted together.

        Pools that begin alike and lose and gain the same slots hand out the same slots.
        """
        net = self._net
        slots: list[list[tuple[Hashable, int]]] = [
            [(self.address(p), net.kind(p)) for p in net.model.initial.marking()]
        ]
        for rewrite in net.rewrites:
            nodes, kinds = self.nodes(rewrite), kinds_in(rewrite)
            slots.append(
                [(nodes[p], kinds[p]) for p in (*rewrite.deleted, *range(len(rewrite.left.places), len(kinds)))]
            )
        present = (Counter((slot, self.leader(kind)) for slot, kind in set(places)) for places in slots)
        return all(number == self._members[leader] for found in present for (_, leader), number in found.items())

    def merged(self, tie: Tie) -> Units | None:
        """With the units at the two ports made one, if their places always pair up as the rows of this table say."""
        net = self._net
        kept, absorbed = sorted(self.leader(kind) for kind in _kinds(net, tie))
        pairs = [
            (origin_of(row.places[tie.first]), origin_of(row.places[tie.second]))
            for row in net.rows
            if row.table == tie.table
        ]
        for rewrite in net.rewrites:
            pools = dict(enumerate((created.pool for created in rewrite.created), len(rewrite.left.places)))
            ends = ((row.places[tie.first], row.places[tie.second]) for row in rewrite.added if row.table == tie.table)
            pairs += [(pools[first], pools[second]) for first, second in ends if first in pools and second in pools]
        if self.leader(_kinds(net, tie)[0]) == kept:
            pairs = [(second, first) for first, second in pairs]
        homes = {(self.home(old), self.home(new)) for old, new in pairs}
        moves = dict(homes)
        if not len(homes) == len(moves) == len(set(moves.values())) or any(type(a) is not type(b) for a, b in homes):
            return None
        leader = {kind: kept for kind in range(len(net.kinds)) if self.leader(kind) == absorbed}
        home = {origin: moves.get(old, old) for origin, old in self._home.items()} | moves
        units = Units(net, {**self._leader, **leader}, home)
        return units if tie in units.ties and units.are_whole() else None

    def agree(self, one: Side, other: Side) -> bool:
        """Whether two tables that have a row for each slot of one unit always have the same slots on these sides."""

        def ends(side: Side, rows: Iterable[tuple[int, list[Hashable]]]) -> dict[Hashable, Set[Hashable]]:
            return {at[side.key]: {at[port] for port in side.ports} for table, at in rows if table == side.table}

        initial: list[tuple[int, list[Hashable]]] = [(r.table, [*map(self.address, r.places)]) for r in self._net.rows]
        if ends(one, initial) != ends(other, initial):
            return False
        for rewrite in self._net.rewrites:
            nodes = self.nodes(rewrite)
            old, other_old, new, other_new = (
                ends(side, [(row.table, [nodes[place] for place in row.places]) for row in rows])
                for rows in (rewrite.left.rows, right_rows(rewrite))
                for side in (one, other)
            )
            for node in {*new, *other_new}:
                stays = old.get(node) == new.get(node) and other_old.get(node) == other_new.get(node)
                if not stays and new.get(node) != other_new.get(node):
                    return False
        return True


def units_of(net: SlotNet, derive: bool) -> Units:
    """Without `derive`, each kind is a unit by itself."""
    units = Units(net, {}, {})
    for tie in _candidates(net) if derive else ():
        if len({units.leader(kind) for kind in _kinds(net, tie)}) == 2:
            units = units.merged(tie) or units
    return units


def placements(model: Model, bounds: Bounds) -> int:
    """In how many ways the left sides can be laid on the slots, which is roughly how many matches there are to list."""
    net = SlotNet(model)
    units, places = units_of(net, derive=True), sizes_of(net, bounds).places

    def ways(rewrite: Rewrite) -> int:
        left = rewrite.left
        return prod(len(places[left.places[node].kind]) for node in set(units.joined(len(left.places), left.rows)))

    return sum(map(ways, net.rewrites))


def is_total(net: SlotNet, table: int, port: int) -> bool:
    """Whether each place of the port's kind is at this port in exactly one row."""
    kind = net.tables[table].ports[port].kind
    rows_at = Counter(row.places[port] for row in net.rows.elements() if row.table == table)
    if len(net.tables[table].groups[port]) > 1:
        return False
    if any(rows_at[place] != 1 for place in net.model.naming.initial.values() if net.kind(place) == kind):
        return False
    for rewrite in net.rewrites:
        gained: Counter[int] = Counter()
        for sign, rows in ((-1, rewrite.left.rows), (1, right_rows(rewrite))):
            for row in rows:
                if row.table == table:
                    gained[row.places[port]] += sign * row.copies
        for place, its_kind in enumerate(kinds_in(rewrite)):
            if (
                its_kind == kind
                and place not in rewrite.deleted
                and gained[place] != (place >= len(rewrite.left.places))
            ):
                return False
    return True


def _kinds(net: SlotNet, tie: Tie) -> tuple[int, int]:
    ports = net.tables[tie.table].ports
    return ports[tie.first].kind, ports[tie.second].kind


def _candidates(net: SlotNet) -> Iterator[Tie]:
    """Only places that rules create are worth the effort."""
    pooled = {created.kind for rewrite in net.rewrites for created in rewrite.created}
    for number, table in enumerate(net.tables):
        alone = [n for n, port in enumerate(table.ports) if port.kind in pooled and len(table.groups[n]) == 1]
        for first, second in combinations(alone, 2):
            if table.ports[first].kind != table.ports[second].kind:
                yield Tie(number, first, second)

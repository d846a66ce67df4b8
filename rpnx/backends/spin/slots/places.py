"""The places of one name and capacity, as arrays with an entry for each slot."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from rpnx.backends.spin.slots.storage import Array, Storage
from rpnx.ir.state import PlaceId
from rpnx.lowering.slots.net import SlotNet
from rpnx.lowering.slots.sizes import Sizes


class Places:
    def __init__(self, net: SlotNet, sizes: Sizes, kind: int, storage: Storage, degrees: Degrees) -> None:
        model = net.model
        self.name, capacity = net.kinds[kind]
        self.ids, self.limit = sizes.places[kind], sizes.tokens[kind]
        self.slot = {place: slot for slot, place in enumerate(self.ids)}
        self.length = max(1, len(self.ids))
        """Promela has no empty arrays, so a kind without any place gets a slot that stays free."""
        self.counts_transitions = kind in net.transient
        present = model.initial.structure.position
        initial = [place if place in present else None for place in self.ids] or [None]
        title = repr(self.name) + (f" of capacity {capacity}" if capacity is not None else "")

        tokens = [0 if place is None else model.initial.tokens_on(place) for place in initial]
        bound = max(self.limit.most, *tokens)
        self.tokens = storage.array("tokens_", self.name, tokens, bound, f"the tokens on {title}")
        self.live: Array | None = None
        if self.counts_transitions:
            live = [0 if place is None else 1 + degrees.initial[place] for place in initial]
            about = f"0 for a free slot of {title}, else 1 + the transitions at the place"
            self.live = storage.array("live_", self.name, live, 1 + degrees.most[kind], about)
        elif None in initial:
            live = [int(place is not None) for place in initial]
            self.live = storage.array("live_", self.name, live, 1, f"whether the slot holds a place {title}")

    def exists(self, slot: str) -> str:
        return "true" if self.live is None else f"{self.live.at(slot)} > 0"

    def holds(self, slot: str, least: int, most: int | None = None) -> list[str]:
        """The tests that the place has from `least` to `most` tokens."""
        tokens, bound = self.tokens.at(slot), self.tokens.bound
        most = bound if most is None else min(most, bound)
        if least >= most:
            return [f"{tokens} == {least}" if least == most else "false"]
        return [f"{tokens} >= {least}"] * (least > 0) + [f"{tokens} <= {most}"] * (most < bound)

    def pool(self, number: int, size: int) -> range:
        start = self.slot[PlaceId(number, 0)] if size else 0
        return range(start, start + size)


class Degrees:
    """How many transitions have an arc to or from a place, copies included."""

    def __init__(self, net: SlotNet, room: Mapping[int, int]) -> None:
        """`room` has the most transitions that each stored table can hold. The others keep their initial rows."""
        self.initial: Counter[PlaceId] = Counter()
        transitions = Counter(room)
        for row, copies in net.rows.items():
            self.initial.update(dict.fromkeys(row.places, copies))
            transitions[row.table] += 0 if row.table in room else copies
        self.most: Counter[int] = Counter()
        """By kind."""
        for table, number in transitions.items():
            self.most.update(dict.fromkeys({port.kind for port in net.tables[table].ports}, number))

"""The rewrite rules: one for each shape of transition, and one for each rule of the model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from rpnx.backends.maude import terms
from rpnx.backends.maude.clause import WHOLE, Clause, Statement
from rpnx.backends.maude.conditions import Conditions, fired
from rpnx.backends.maude.cutoffs import CutOffs, Exit
from rpnx.backends.maude.layout import Layout, Shape, Slot, Wired
from rpnx.backends.maude.terms import Amount
from rpnx.ir import formula as f
from rpnx.ir.rule import Rule


class Rewrite(NamedTuple):
    label: str
    about: str
    statement: Statement


class _Change(NamedTuple):
    """What a step does to a place. None before a created place, and after a deleted one."""

    home: Slot
    before: Amount | None
    after: Amount | None


def rewrites(layout: Layout, conditions: Conditions, cutoffs: CutOffs) -> Iterator[Rewrite]:
    for shape in layout.shapes:
        statement = _firing(shape, layout, conditions, cutoffs)
        yield Rewrite(layout.fresh("fire", shape.name), f"transition {shape.name}", statement)
    for rule in layout.model.rules:
        statement = _application(rule, layout, conditions, cutoffs)
        yield Rewrite(layout.fresh("apply", rule.name), f"rule {rule.name}", statement)


def _firing(shape: Shape, layout: Layout, conditions: Conditions, cutoffs: CutOffs) -> Statement:
    clause, wired, roles = conditions.enabling(shape)
    conditions.insist_on_priority(clause, shape.priority)
    places = {p: _Change(role.home, clause.tokens[p], fired(role, clause.tokens[p])) for p, role in roles.items()}
    changes, exits = _new_marking(clause, places), list(_token_exits(places.values(), cutoffs))
    if shape.slot and wired.label:
        label = f"{shape.renew}({wired.label})"
        renewed = wired._replace(label=label).term(clause.ids)
        changes |= clause.contents([(shape.slot, renewed)])
        for test, overflow in cutoffs.copies(shape.slot, Amount.of(f"copies({renewed}, {clause.read(shape.slot)})"), 1):
            exits.append((terms.all_of([f"{label} =/= {wired.label}", test]), overflow))
    if layout.record:
        changes[layout.record] = terms.chain(" + ", list(_fired_bits(wired, clause, layout, conditions))) or "0"
    return clause.statement(WHOLE, cutoffs.guarded(exits, clause.after(changes)))


def _fired_bits(wired: Wired, clause: Clause, layout: Layout, conditions: Conditions) -> Iterator[str]:
    own = wired._replace(label=None)
    for atom, bit in conditions.bits.items():
        chosen = conditions.selected(atom.of) if isinstance(atom, f.Fired) else []
        test = terms.any_of(
            terms.TRUE if ends is None else f"{own.term(clause.ids)} == {own._replace(ends=ends).term(layout.ids)}"
            for shape, ends in chosen
            if shape is wired.shape
        )
        if test != terms.FALSE:
            yield str(bit) if test == terms.TRUE else f"(if {test} then {bit} else 0 fi)"


def _application(rule: Rule, layout: Layout, conditions: Conditions, cutoffs: CutOffs) -> Statement:
    clause = conditions.application(rule)
    conditions.insist_on_priority(clause, rule.priority)
    exits = _allocate(rule, layout, clause, cutoffs)
    after = {place: terms.outcome(total, clause.tokens) for place, total in rule.outcome.items()}
    drawn = rule.left.place | rule.right.place
    places = {id_: _Change(layout.home(place), clause.tokens.get(id_), after.get(id_)) for id_, place in drawn.items()}
    exits += _token_exits(places.values(), cutoffs)
    removed, added = layout.wire(rule.left), layout.wire(rule.right)
    created = {place.id for place in rule.created}
    for wired, gain in (Counter(added) - Counter(removed)).items():
        assert wired.shape.slot
        exits += cutoffs.copies(wired.shape.slot, _copies(clause, wired, wired.shape.slot, created), gain)
    changes = _new_marking(clause, places) | _new_transitions(clause, removed, added)
    if layout.record:
        bits = (bit for atom, bit in conditions.bits.items() if isinstance(atom, f.Applied) and rule.name in atom.rules)
        changes[layout.record] = str(sum(bits))
    return clause.statement(WHOLE, cutoffs.guarded(exits, clause.after(changes)))


def _allocate(rule: Rule, layout: Layout, clause: Clause, cutoffs: CutOffs) -> list[Exit]:
    """Give each created place the lowest id of its pool that no place has after the deletions."""
    exits: list[Exit] = []
    for position, place in enumerate(rule.created):
        home, pool = layout.home(place), layout.model.naming.created[rule.name, place.id]
        staying = [other for other in (*rule.kept, *rule.created[:position]) if layout.home(other) == home]
        taken = terms.chain(" ; ", [*(f"{clause.ids[other.id]}[0]" for other in staying), clause.rest(home)])
        slot = clause.variable("I", "Nat")
        clause.require(f"{slot} := free({layout.pools[pool]}, 0, {taken})")
        clause.ids[place.id] = f"{layout.pools[pool]} @ {slot}"
        exits += cutoffs.pool(pool, slot, rule)
    return exits


def _copies(clause: Clause, wired: Wired, slot: Slot, created: set[str]) -> Amount:
    """How many copies of a transition of R there are before the step."""
    if any(place in created for group in wired.ends for place in group):
        return Amount()
    return Amount.of(clause.read(slot) if slot.is_counter else f"copies({wired.term(clause.ids)}, {clause.read(slot)})")


def _token_exits(places: Iterable[_Change], cutoffs: CutOffs) -> Iterator[Exit]:
    for home, before, after in places:
        if after is not None:
            yield from cutoffs.tokens(home, before or Amount(), after)


def _new_marking(clause: Clause, places: Mapping[str, _Change]) -> dict[Slot, str]:
    changed = {home: clause.rest(home) for home, before, after in places.values() if before != after}
    entries = []
    for place, (home, _, after) in places.items():
        if home in changed and after is not None:
            if home.is_counter:
                changed[home] = str(after)
            else:
                entries.append((home, f"{clause.ids[place]}[{after}]"))
    return changed | clause.contents(entries)


def _new_transitions(clause: Clause, removed: list[Wired], added: list[Wired]) -> dict[Slot, str]:
    before, after = Counter(removed), Counter(added)
    slots = (wired.shape.slot for wired in (*removed, *added) if before[wired] != after[wired])
    changed = {slot: clause.rest(slot) for slot in slots if slot}
    entries = []
    for wired, copies in after.items():
        if (slot := wired.shape.slot) in changed:
            if slot.is_counter:
                changed[slot] = str(Amount.of(slot.variable, copies))
            else:
                entries += [(slot, wired.term(clause.ids))] * copies
    return changed | clause.contents(entries)

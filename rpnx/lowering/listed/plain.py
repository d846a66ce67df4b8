"""A net without rules is its own step table, which spares it the passes of the lowering."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rpnx.ir import formula as f
from rpnx.ir.model import Model
from rpnx.ir.state import Firing, TransitionValue
from rpnx.lowering.algebra import compare
from rpnx.lowering.listed.table import Row, StepTable
from rpnx.lowering.system import Linear


def is_plain(model: Model) -> bool:
    """Whether its states are its markings, and each transition adds a constant to them."""
    return not (model.rules_and_patterns or model.has_priorities) and all(
        transition.renew == "id" and all(arc.kind != "reset" for arc in transition.arcs)
        for transition in model.net.transitions
    )


def plain_table(model: Model, formulas: Sequence[f.Formula]) -> StepTable:
    """A variable's number is its place's position in the net. The formulas have no step atoms."""
    net = _PlainNet(model)
    lowered = tuple(f.replace_atoms(formula, net.lowered) for formula in formulas)
    titles = tuple(f"tokens on {place.name!r}" for place in model.net.places)
    return StepTable(model.initial.tokens, tuple(net.rows), lowered, titles=titles)


class _PlainNet:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._values = list(model.initial.structure.copies)
        self._capacities = [place.capacity for place in model.net.places]
        self.rows = list(map(self._row, self._values))
        self._places_named = _positions(place.name for place in model.net.places)
        self._values_named = _positions(value.name for value in self._values)
        self._atoms: dict[f.Atom, f.Formula] = {}

    def _row(self, value: TransitionValue) -> Row:
        least: dict[int, int] = {}
        most: dict[int, int] = {}
        adds: dict[int, int] = {}
        for (_, place), kind, weight in value.arcs:
            if kind == "input" or kind == "read":
                least[place] = max(weight, least.get(place, 0))
            if kind == "input" or kind == "output":
                adds[place] = adds.get(place, 0) + (weight if kind == "output" else -weight)
            elif kind == "inhibitor":
                most[place] = weight - 1
        for (_, place), kind, weight in value.arcs:
            if (capacity := self._capacities[place]) is not None and kind == "output":
                room = capacity - (weight if self._model.capacity == "before" else adds[place])
                most[place] = min(room, most.get(place, room))
        if 0 in adds.values():
            adds = {place: amount for place, amount in adds.items() if amount}
        return Row((Firing(value),), least, most, adds)

    def lowered(self, atom: f.Atom) -> f.Formula:
        if atom not in self._atoms:
            self._atoms[atom] = self._anew(atom)
        return self._atoms[atom]

    def _anew(self, atom: f.Atom) -> f.Formula:
        match atom:
            case f.Compare(left, relation, right):
                return compare(self._difference(left, right), relation)
            case f.Fireable(f.Selection() as selection):
                return f.any_of(self.rows[number].guard for number in self._selected(selection))
            case f.Fireable() | f.Enabled():
                return f.Enabled()
            case f.CutOff():
                return f.FALSE
        raise ValueError(f"not an atom about a net without rules: {atom}")

    def _selected(self, selection: f.Selection) -> list[int]:
        wirings = [*map(self._model.shape, selection.ids), *selection.wirings]
        names = dict.fromkeys([*selection.names, *(wiring.name for wiring in wirings)])
        named = (number for name in names for number in self._values_named.get(name, ()))
        return [number for number in named if self._model.selects_transition(selection, self._values[number])]

    def _difference(self, left: f.Sum, right: f.Sum) -> Linear:
        factors: dict[int, int] = defaultdict(int)
        constant = left.constant - right.constant
        for factor, term in (*left.terms, *((-factor, term) for factor, term in right.terms)):
            assert isinstance(term, f.Quantity)
            if term.kind == "transitions":
                copies = self._model.initial.structure.copies
                constant += factor * sum(copies[self._values[number]] for number in self._selected(term.of))
                continue
            places = {place for name in term.of.names for place in self._places_named.get(name, ())}
            places.update(self._model.naming.initial[id_].slot for id_ in term.of.ids)
            if term.kind == "places":
                constant += factor * len(places)
            for place in places if term.kind == "tokens" else ():
                factors[place] += factor
        return Linear(tuple(sorted(term for term in factors.items() if term[1])), constant)


def _positions(names: Iterable[str]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, name in enumerate(names):
        positions[name].append(position)
    return positions

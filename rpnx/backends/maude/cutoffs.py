"""The tests that send a step past a bound into a cut-off state."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rpnx.backends.maude import terms
from rpnx.backends.maude.layout import Layout, Slot
from rpnx.backends.maude.terms import Amount
from rpnx.ir.bounds import BoundKind, Bounds, Overflow, pool_overflow
from rpnx.ir.model import Model
from rpnx.ir.rule import Rule

Exit = tuple[str, Overflow]
"""A test, and the bound that the step passes if it is true."""


class CutOffs:
    """With `sparing` there is no test for what evidently stays finite, or within a bound that the user fixed."""

    def __init__(self, layout: Layout, bounds: Bounds, sparing: bool) -> None:
        self.constants: dict[Overflow, str] = {}
        self._layout = layout
        self._bounds = bounds
        self._sparing = sparing
        model = layout.model
        tokens = None if _makes_tokens(model) else sum(place.tokens for place in model.net.places)
        makes_transitions = any(len(rule.right.transitions) > len(rule.left.transitions) for rule in model.rules)
        self._ceilings = {"tokens": tokens, "copies": None if makes_transitions else len(model.net.transitions)}

    def tokens(self, home: Slot, before: Amount, after: Amount) -> Iterator[Exit]:
        return self._raised("tokens", self._bounds.tokens, home, before, after, home.capacity)

    def copies(self, slot: Slot, before: Amount, gain: int) -> Iterator[Exit]:
        return self._raised("copies", self._bounds.copies, slot, before, before.plus(gain), None)

    def pool(self, number: int, slot: str, rule: Rule) -> Iterator[Exit]:
        if self._bounds.pool is not None:
            pool = self._layout.model.naming.pools[number]
            overflow = pool_overflow(pool.place.name, rule.name)
            yield terms.comparison(Amount.of(slot), ">=", pool.preloaded + self._bounds.pool), overflow

    def guarded(self, exits: Sequence[Exit], result: str) -> str:
        """The result of a step, unless it passes a bound."""
        tests = [(test, overflow) for test, overflow in dict.fromkeys(exits) if test != terms.FALSE]
        for _, overflow in tests:
            if overflow not in self.constants:
                self.constants[overflow] = self._layout.fresh("cutoff", f"{overflow.kind} {overflow.subject}")
        branches = [f"if {test} then {self.constants[overflow]} else\n       " for test, overflow in tests]
        return "".join(branches) + result + " fi" * len(tests)

    def _raised(
        self, kind: BoundKind, bound: int | None, slot: Slot, before: Amount, after: Amount, capacity: int | None
    ) -> Iterator[Exit]:
        if bound is None:
            return
        # A constant may exceed the capacity, on a created place. Its test folds away anyhow.
        ceilings = [ceiling for ceiling in (self._ceilings[kind], capacity) if ceiling is not None]
        if self._sparing and ceilings and (kind not in self._bounds.fixed or (min(ceilings) <= bound and after.terms)):
            return
        test = terms.all_of([terms.comparison(after, ">", bound), terms.comparison(after, ">", before)])
        yield test, Overflow(kind, repr(slot.name))


def _makes_tokens(model: Model) -> bool:
    """Whether some step may raise the sum of all tokens."""
    signs = {"output": 1, "input": -1}
    for net in model.source_nets:
        if any(sum(signs.get(arc.kind, 0) * arc.weight for arc in t.arcs) > 0 for t in net.transitions):
            return True
    for rule in model.rules:
        before = {place.id: Amount.of(place.id, place.tokens) for place in rule.left.places}
        after = [terms.outcome(total, before) for total in rule.outcome.values()]
        gain = terms.combination([*((1, amount) for amount in after), *((-1, amount) for amount in before.values())])
        if terms.comparison(gain, ">", 0) != terms.FALSE:
            return True
    return False

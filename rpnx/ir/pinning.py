"""Which places a symmetry reduction must leave alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from rpnx.ir import formula as f
from rpnx.ir.model import Model


def pinned_places(model: Model, formulas: Iterable[f.Formula]) -> frozenset[str]:
    """The places of the initial net that these formulas, or the rules' guards, tell apart by an id."""
    pinned: set[str] = set()
    for formula in (*formulas, *(rule.when for rule in model.rules)):
        for id_ in (id_ for selection in _selections(formula) for id_ in selection.ids):
            transition = model.net.transition.get(id_)
            pinned.update([id_] if transition is None else (arc.place for arc in transition.arcs))
    return frozenset(pinned)


def _selections(formula: f.Formula) -> Iterator[f.Selection]:
    for part in f.subformulas(formula):
        if isinstance(part, f.Fireable) and part.of is not None:
            yield part.of
        elif isinstance(part, f.Compare):
            yield from (term.of for _, term in (*part.left.terms, *part.right.terms) if isinstance(term, f.Quantity))

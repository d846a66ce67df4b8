"""The standard questions of Petri net theory, as formulas."""

from __future__ import annotations

from collections.abc import Iterable

from rpnx.ir import formula as f
from rpnx.ir.model import CROWDED, Marking, Model


def tokens_on(selection: f.Selection, relation: f.Relation, number: int) -> f.Formula:
    return f.Compare(f.Sum(((1, f.Quantity("tokens", selection)),)), relation, f.Sum((), number))


def is_safe(model: Model) -> f.Formula:
    """A state formula: no place has two tokens."""
    shared = set(model.shared_names)
    alone = [tokens_on(f.Selection((place.name,)), "<=", 1) for place in model.net.places if place.name not in shared]
    return f.all_of([*alone, f.Not(f.Matches(CROWDED)) if shared else f.TRUE])


def can_fire(transitions: Iterable[f.Selection]) -> f.Formula:
    """In CTL: each of them can become possible."""
    return f.all_of(f.Exists(f.Finally(f.Fireable(selection))) for selection in transitions)


def always(formula: f.Formula) -> f.Formula:
    return f.ForAll(f.Globally(formula))


def has_stable_place(model: Model) -> f.Formula:
    """In CTL: some place of the initial net keeps its tokens for ever."""
    return f.any_of(always(tokens_on(f.Selection(ids=(place.id,)), "==", place.tokens)) for place in model.net.places)


def covers(model: Model, marking: Marking, relation: f.Relation = ">=") -> f.Formula:
    """A state formula: the state has these tokens, and its tokens in all are in this relation to the marking's."""
    names = dict.fromkeys(place.name for net in model.source_nets for place in net.places if place.names is None)
    in_all = tokens_on(f.Selection(tuple(names)), relation, sum(tokens for _, tokens in marking))
    return f.all_of([*(tokens_on(f.Selection(ids=(place,)), ">=", tokens) for place, tokens in marking), in_all])


def is_among(model: Model, markings: Iterable[Marking]) -> f.Formula:
    return f.any_of(covers(model, marking, "==") for marking in markings)

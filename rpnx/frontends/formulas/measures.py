"""A measure as it is typed."""

from __future__ import annotations

from fractions import Fraction

from rpnx.frontends.formulas.amounts import parse_real
from rpnx.frontends.formulas.building import parse_formula
from rpnx.frontends.formulas.fairness import actions_named
from rpnx.frontends.formulas.lexer import Source
from rpnx.frontends.formulas.selectors import Vocabulary
from rpnx.frontends.formulas.sums import Scope, SumBuilder
from rpnx.frontends.formulas.syntax import parse
from rpnx.frontends.formulas.templates import with_families
from rpnx.ir import formula as f
from rpnx.ir.measures import Measure, MeasureKind
from rpnx.ir.model import Parameters


def parse_measure(kind: MeasureKind, source: Source, vocabulary: Vocabulary, parameters: Parameters) -> Measure:
    scope, text = Scope(parameters), source.text.strip()
    if kind == "mean":
        source = with_families(source, parameters)
        total = SumBuilder(source, vocabulary, scope).build(parse(source, "sum", scope))
        return Measure(kind, f.Compare(total, ">=", f.Sum()), text)
    if kind != "throughput":
        return Measure(kind, parse_formula(source, "measure", vocabulary, scope), text)
    if not text:
        raise source.error("name the transitions or the rule whose steps are to be counted")
    transitions, rules = actions_named(source, vocabulary, parameters)
    atoms: list[f.Formula] = [f.Fired(transitions)] if transitions.names or transitions.ids else []
    return Measure(kind, f.any_of([*atoms, f.Applied(rules) if rules else f.FALSE]), text)


def parse_time(source: Source, parameters: Parameters) -> Fraction:
    if (time := parse_real(source, parameters)) < 0:
        raise source.error("a time cannot be negative")
    return time

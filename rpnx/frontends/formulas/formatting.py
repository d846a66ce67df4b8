"""Formulas as text that parses back to the same tree."""

from __future__ import annotations

import re

from rpnx.frontends.formulas.lexer import is_plain_name, quote
from rpnx.ir import formula as f

_PREFIXES: dict[type[f.Formula], str] = {f.Not: "!", f.Next: "X ", f.Globally: "G ", f.Finally: "F "}
_INFIXES: dict[type[f.Formula], str] = {f.And: "&", f.Or: "|", f.Iff: "<->", f.Until: "U", f.Release: "R"}
_BARE_SELECTOR = re.compile(r"[\w.-]+")


def format_formula(formula: f.Formula) -> str:
    match formula:
        case f.Constant(value):
            return "true" if value else "false"
        case f.Not(f.Enabled()):
            return "deadlock"
        case f.Atom() | f.StepAtom():
            return _atom(formula)
        case f.ForAll(path) | f.Exists(path):
            quantifier = "A" if isinstance(formula, f.ForAll) else "E"
            return quantifier + (f"[{format_formula(path)}]" if isinstance(path, f.Binary) else format_formula(path))
        case f.Unary(operand):
            return _PREFIXES[type(formula)] + _operand(operand, isinstance(operand, f.Compare))
    return f" {_INFIXES[type(formula)]} ".join(map(_operand, formula.operands))


def format_sum(total: f.Sum) -> str:
    parts = [(factor, f"{abs(factor)} * " * (abs(factor) != 1) + _term(term)) for factor, term in total.terms]
    if total.constant or not parts:
        parts.append((total.constant, str(abs(total.constant))))
    (first_sign, first), *rest = parts
    return "-" * (first_sign < 0) + first + "".join(f" {'-' if sign < 0 else '+'} {text}" for sign, text in rest)


def format_fairness(fairness: f.Fairness) -> str:
    strength, transitions, rules = fairness
    if transitions is None:
        return strength
    return f"{strength}:{_selection(transitions._replace(names=tuple(dict.fromkeys((*transitions.names, *rules)))))}"


def format_actions(formula: f.Formula) -> str:
    """The transitions and rules that its step atoms name."""
    selections = (
        part.of if isinstance(part, f.Fired) else f.Selection(part.rules)
        for part in f.subformulas(formula)
        if isinstance(part, f.Fired | f.Applied)
    )
    return ", ".join(dict.fromkeys(map(_selection, selections)))


def _operand(formula: f.Formula, enclose: bool = False) -> str:
    text = format_formula(formula)
    return f"({text})" if enclose or type(formula) in _INFIXES else text


def _atom(atom: f.Atom | f.StepAtom) -> str:
    match atom:
        case f.Compare(left, relation, right):
            return f"{format_sum(left)} {relation} {format_sum(right)}"
        case f.Fireable(selection):
            return "t-enabled" if selection is None else f"fireable({_selection(selection)})"
        case f.Applicable(rules):
            return f"applicable({', '.join(map(_selector, rules))})"
        case f.Fired(fired):
            return f"fired({_selection(fired)})"
        case f.Applied(rules):
            return f"applied({', '.join(map(_selector, rules))})"
        case f.Matches(pattern):
            return f"matches({_selector(pattern)})"
        case f.MatchedFireable(transitions):
            return f"enabled({_selection(f.Selection(ids=tuple(own.id for own in transitions)))})"
    return "enabled" if isinstance(atom, f.Enabled) else "cut-off"


def _term(term: f.Quantity | f.Matched) -> str:
    if isinstance(term, f.Matched):
        return term.place if is_plain_name(term.place) else quote(term.place)
    return f"{term.kind}({_selection(term.of)})"


def _selection(selection: f.Selection) -> str:
    return ", ".join([*map(_selector, selection.names), *("#" + _selector(node) for node in selection.ids)])


def _selector(word: str) -> str:
    return word if _BARE_SELECTOR.fullmatch(word) else quote(word)

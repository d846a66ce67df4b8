"""Fairness as it is typed: `weak`, or `strong:take,leave`."""

from __future__ import annotations

from typing import get_args

from rpnx.frontends.formulas.lexer import Source
from rpnx.frontends.formulas.selectors import Vocabulary
from rpnx.frontends.formulas.syntax import parse
from rpnx.frontends.formulas.templates import with_families
from rpnx.ir.formula import Fairness, Selection, Strength
from rpnx.ir.model import Parameters

_OPENING = "fired("


def parse_fairness(source: Source, vocabulary: Vocabulary, parameters: Parameters) -> Fairness:
    word, colon, _ = source.text.partition(":")
    for strength in get_args(Strength):
        if word.strip() == strength and not colon:
            return Fairness(strength)
        if word.strip() == strength:
            return fairness_to(strength, source.part(len(word) + 1, len(source.text)), vocabulary, parameters)
    raise source.error(f"fairness is weak or strong, or as in weak:NAME,NAME for some actions; not {source.text!r}")


def fairness_to(strength: Strength, names: Source, vocabulary: Vocabulary, parameters: Parameters) -> Fairness:
    if not names.text.strip():
        raise names.error(f"name transitions or rules after the colon, or write {strength} alone for all")
    return Fairness(strength, *actions_named(names, vocabulary, parameters))


def actions_named(names: Source, vocabulary: Vocabulary, parameters: Parameters) -> tuple[Selection, tuple[str, ...]]:
    """The transitions and the rules. The names are a list of selectors, and so are read as those of an atom are."""
    enclosed = Source(f"{_OPENING}{names.text})", lambda offset: names.locate(max(0, offset - len(_OPENING))))
    source = with_families(enclosed, parameters)
    tree = parse(source, "formula", ())
    if tree.rule != "predicate":
        raise names.error("expected names of transitions or rules, with commas between them")
    return vocabulary.actions(source, tree.branches[0])

"""A user's property as the question that checkers are asked."""

from __future__ import annotations

from typing import NamedTuple

from rpnx.backends.contract import Logic
from rpnx.ir import formula as f


class Question(NamedTuple):
    logic: Logic
    formula: f.Formula
    title: str
    inverted: bool = False
    """The property holds if the answer is no, and the counterexample is then its witness."""


def question(asked: f.Property, simplify: bool) -> Question:
    if asked.kind == "reachable":
        return _unreachable(asked.formula, asked.title)
    if asked.kind != "ltl" and asked.kind != "ctl":
        return Question("invariant", asked.formula, asked.title)
    if simplify:
        match f.negation_normal_form(asked.formula):
            # A deadlock repeats for ever, so a run that has steps again and again has one in every state.
            case f.Globally(f.Finally(f.Enabled())):
                return Question("invariant", f.Enabled(), asked.title)
            case f.Globally(always) | f.ForAll(f.Globally(always)) if f.is_state_formula(always):
                return Question("invariant", always, asked.title)
            case f.Exists(f.Finally(goal)) if f.is_state_formula(goal):
                return _unreachable(goal, asked.title)
    return Question(asked.kind, asked.formula, asked.title)


def _unreachable(goal: f.Formula, title: str) -> Question:
    return Question(
        "invariant", f.negation(goal), f"{title}: asked as unreachable, so a counterexample is a witness", True
    )

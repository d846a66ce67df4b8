"""What a step atom says of a step, and how a checker that sees only states can ask it."""

from __future__ import annotations

from collections.abc import Iterable

from rpnx.ir import formula as f
from rpnx.ir.model import Model
from rpnx.ir.semantics import match_of
from rpnx.ir.state import Application, Firing, PlaceId, Step


def is_true_of(model: Model, atom: f.StepAtom, step: Step) -> bool:
    match atom, step:
        case f.Fired(selection), Firing(transition):
            return model.selects_transition(selection, transition)
        case f.Applied(rules), Application(rule, _):
            return rule in rules
        case f.Served(wiring), Firing(transition):
            return transition.wiring == wiring
        case f.Served(wiring), Application():
            return not deleted_by(model, step).isdisjoint(arc.place for arc in wiring.arcs)
    return False


def deleted_by(model: Model, step: Step) -> set[PlaceId]:
    if isinstance(step, Firing):
        return set()
    images = match_of(model, step)
    return {images[place.id] for place in model.rule[step.rule].deleted}


def has_step_atoms(formula: f.Formula) -> bool:
    return any(isinstance(part, f.StepAtom) for part in f.subformulas(formula))


def in_hindsight(formula: f.Formula) -> f.Formula:
    """The same over states that record the step that led to them: there, `Observed` speaks of that step.

    A deadlock repeats with its record unchanged, so the record counts only after a state that has a step.
    """
    return f.replace_step_atoms(formula, lambda atom: f.all_of([f.Enabled(), f.Next(f.Observed(atom))]))


def observed_in(formulas: Iterable[f.Formula]) -> list[f.Observed]:
    parts = (part for formula in formulas for part in f.subformulas(formula))
    return list(dict.fromkeys(part for part in parts if isinstance(part, f.Observed)))

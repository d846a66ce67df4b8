"""`translate`: the file that a checker would be given, for a person to read and run."""

from __future__ import annotations

from collections.abc import Sequence

from rpnx.backends import registry
from rpnx.backends.contract import Query, Task
from rpnx.ir.bounds import Bounds, assuming
from rpnx.ir.errors import InputError, Unsupported, suggestion
from rpnx.ir.formula import DEADLOCK_FREE, Property
from rpnx.ir.model import Model
from rpnx.lowering.pipeline import Lowering
from rpnx.verify.bounds import growth
from rpnx.verify.obligations import Obligation, obligation
from rpnx.verify.settings import Settings

_SURVEY_WORK = 400_000
_ROOMY, _ROOMIEST, _TIGHT = Bounds(3, 2, 15), Bounds(8, 7, 255), Bounds(2, 1, 3)
_CHECKER_OF = {"maude": "maude", "spin": "spin", "nusmv": "nusmv", "smtlib": "smt"}


def translate(model: Model, target: str, properties: Sequence[Property] | None, settings: Settings) -> str:
    if target not in registry.TARGETS:
        raise InputError(f"there is no target {target!r}{suggestion(target, registry.TARGETS)}")
    registry.check_options(settings.options)
    options = settings.options.get(_CHECKER_OF.get(target, target), {})
    if properties is None:
        properties = [asked for asked in model.properties if _expressible(asked, target)] or [DEADLOCK_FREE]
    lowering = Lowering(model)

    def emit(first_choice: Bounds) -> str:
        bounds = growth.with_fixed(first_choice, settings)
        queries = tuple(_query(asked, target, bounds) for asked in properties)
        # The file is to hold the whole model, whatever it is asked.
        task = Task(model, bounds, queries, lowering.system, settings.memory, settings.without | {"slicing"}, options)
        return registry.emitter(target)(task)

    if target == "maude":
        return emit(Bounds())
    try:
        return emit(growth.surveyed(model, _SURVEY_WORK, _ROOMY, _ROOMIEST))
    except Unsupported:
        return emit(_TIGHT)


def left_out(model: Model, target: str, properties: Sequence[Property] | None) -> list[Property]:
    """The properties that `translate` passes over. A flat net is the same whatever it is asked."""
    wanted = model.properties if properties is None else properties
    if target in _CHECKER_OF:
        return [asked for asked in wanted if not _expressible(asked, target)]
    return [asked for asked in wanted if target != "lola" or asked.kind in ("ltl", "ctl")]


def _expressible(asked: Property, target: str) -> Obligation | None:
    """The property as it was typed if the target takes its logic, else as an invariant if it is one."""
    as_typed = obligation(asked, simplify=False)
    if target not in _CHECKER_OF or as_typed.logic in registry.backend(_CHECKER_OF[target]).logics:
        return as_typed
    simpler = obligation(asked, simplify=asked.kind != "ctl")
    return simpler if simpler.logic == "invariant" else None


def _query(asked: Property, target: str, bounds: Bounds) -> Query:
    put_as = _expressible(asked, target)
    if put_as is None:
        raise Unsupported(f"{target} cannot express the {asked.kind.upper()} property {asked.title}; nusmv can")
    formula = put_as.formula if bounds == Bounds() else assuming(put_as.formula, best=False)
    return Query(put_as.logic, formula, put_as.title)

"""A task as one SMV file."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from rpnx.backends.contract import Query, Task
from rpnx.backends.nusmv.expressions import Expressions, joined
from rpnx.backends.nusmv.layout import is_entangled, order_for
from rpnx.backends.nusmv.options import OPTIONS
from rpnx.backends.nusmv.relation import Definition, Move, Relation
from rpnx.backends.templating import Identifiers, render
from rpnx.ir import formula as f
from rpnx.lowering.algebra import assignments, ranges_of, within_bounds
from rpnx.lowering.system import System, Variable

_KEYWORDS = {"invariant": "INVARSPEC", "count": "INVARSPEC", "ltl": "LTLSPEC", "ctl": "CTLSPEC"}
_STAND_IN = Variable("live", "nothing", "the model has no variable, and SMV needs one", 0, 0)
_NARROWEST_INTERLEAVED = 7


class _Declaration(NamedTuple):
    name: str
    type: str
    initial: str
    about: str


class _Specification(NamedTuple):
    keyword: str
    name: str
    body: str
    about: str


def emit(task: Task) -> str:
    return Encoding(task).text(self_loop=True)


def specification_name(position: int) -> str:
    return f"property_{position + 1}"


def always_part(formula: f.Formula) -> f.Formula | None:
    """The f of a CTL formula that says `AG f`."""
    match formula:
        case f.ForAll(f.Globally(always)):
            return always
        case f.Not(f.Exists(f.Finally(never))):
            return f.negation(never)
    return None


class Encoding:
    def __init__(self, task: Task) -> None:
        self._task = task
        system = task.system()
        self.system: System = system if system.variables else replace(system, variables=(_STAND_IN,))
        self._expressions = Expressions(self.system, task.setting(OPTIONS, "numbers") == "words")
        self.names = self._expressions.names
        self._order = order_for(self.system, task.setting(OPTIONS, "order"))
        shape = task.setting(OPTIONS, "relation")
        self._has_input = is_entangled(self.system, self._order) if shape == "fitted" else shape == "input"

    @property
    def bits(self) -> int:
        return sum(map(self._expressions.width, self._order))

    def interleaved_order(self) -> list[str] | None:
        """NuSMV's names of the variables, with the bits of wide words shuffled together; None if that changes nothing.

        The diagram of a sum of words that lie one after the other is as large as their values are many.
        """
        width = self._expressions.width
        wide = [number for number in self._order if width(number) >= _NARROWEST_INTERLEAVED]
        wide = [number for number in wide if self.system.variables[number].kind != "choice"]
        if len(wide) < 2 or self._task.setting(OPTIONS, "order") == "declared":
            return None
        bits = [f"{self.names[n]}.{bit}" for bit in range(max(map(width, wide))) for n in wide if bit < width(n)]
        narrow = set(self._order).difference(wide)
        return [self.names[number] for number in self._order if number in narrow] + bits

    def text(self, self_loop: bool) -> str:
        """Only invariants and counts can do without the `self_loop` of a deadlock."""
        system, expressions = self.system, self._expressions
        ranges = ranges_of(system.variables)
        positions = {number: position for position, number in enumerate(self._order)}
        identifiers = Identifiers()
        guards, moves = [], []
        input_width = max(1, (len(system.steps) - 1).bit_length()) if self._has_input else 0
        for number, step in enumerate(system.steps):
            stem = identifiers.fresh("can_", step.about).removeprefix("can_")
            guards.append(Definition(f"can_{stem}", expressions.formula(step.guard), step.about))
            updates = {positions[n]: expressions.assignment(n, value) for n, value in assignments(step, ranges)}
            chosen = f"step = 0ud{input_width}_{number} & " if input_width else ""
            moves.append(Move(f"do_{stem}", chosen + guards[-1].name, updates))
        relation = Relation([self.names[number] for number in self._order], moves)
        counted = any(query.logic == "count" for query in self._task.queries)
        return render(
            __package__,
            "model.smv.j2",
            model=self._task.model,
            bounds=self._task.bounds,
            has_cut_off=system.cut_off is not None,
            input_width=input_width,
            notes=system.notes,
            variables=[self._declaration(number, counted) for number in self._order],
            steps=[(guard, move.name, relation.steps[move.name]) for guard, move in zip(guards, moves, strict=True)],
            enabled=joined("|", [guard.name for guard in guards], "\n    ") or "FALSE",
            relation=relation,
            self_loop=self_loop,
            specifications=[self._specification(position, query) for position, query in enumerate(self._task.queries)],
        )

    def _declaration(self, number: int, padded: bool) -> _Declaration:
        variable, expressions = self.system.variables[number], self._expressions
        initial = expressions.value(number, variable.initial)
        return _Declaration(self.names[number], expressions.type_of(number, padded), initial, variable.about)

    def _specification(self, position: int, query: Query) -> _Specification:
        formula, about = self.system.formulas[position], query.title
        if query.logic == "count":
            formula = within_bounds(self.system)
            about = "no bound is passed, so that the reachable states are all the states of the model"
        body = self._expressions.formula(formula)
        if query.logic == "ctl" and (always := always_part(formula)) and not f.is_state_formula(always):
            # NuSMV explains nothing beneath an `xor`, so that its trace ends in the state that refutes f.
            body = f"AG ({self._expressions.formula(always, nested=True)} xor FALSE)"
        return _Specification(_KEYWORDS[query.logic], specification_name(position), body, about)

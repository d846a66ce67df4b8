"""One formula tree for state formulas, LTL and CTL. Each target walks it with a `match` statement."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple

from rpnx.ir.net import Transition
from rpnx.ir.state import Wiring

Relation = Literal["<", "<=", "==", "!=", ">=", ">"]
RELATIONS: dict[Relation, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Selection(NamedTuple):
    """The live nodes that bear one of `names`, together with the nodes `ids` of the initial net."""

    names: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()
    wirings: tuple[Wiring, ...] = ()
    """Further transitions, which need not be in the initial net. Users cannot write these, nor `priority`."""
    priority: int | None = None
    """If it is set, only the transitions of this priority are selected."""


class Quantity(NamedTuple):
    """`tokens(...)`, `places(...)` or `transitions(...)`. Each selected node counts once, each copy included."""

    kind: Literal["tokens", "places", "transitions"]
    of: Selection


class Matched(NamedTuple):
    """In a rule's guard or update: the tokens on the place that this place of L is matched to."""

    place: str


class Sum(NamedTuple):
    """`constant` plus each factor times its quantity."""

    terms: tuple[tuple[int, Quantity | Matched], ...] = ()
    constant: int = 0


class Formula:
    __slots__ = ()

    @property
    def operands(self) -> tuple[Formula, ...]:
        return ()

    def with_operands(self, operands: Iterable[Formula]) -> Formula:
        return self


@dataclass(frozen=True)
class Constant(Formula):
    value: bool


TRUE, FALSE = Constant(True), Constant(False)


class Atom(Formula):
    """A statement about one state."""

    __slots__ = ()


@dataclass(frozen=True)
class Compare(Atom):
    left: Sum
    relation: Relation
    right: Sum


@dataclass(frozen=True)
class Fireable(Atom):
    """One of the selected transitions is enabled. Without a selection this is `t-enabled`.

    In a property, this and `Applicable` heed priorities. In a guard they do not; see `rpnx.ir.priorities`.
    """

    of: Selection | None = None


@dataclass(frozen=True)
class Applicable(Atom):
    rules: tuple[str, ...]


@dataclass(frozen=True)
class MatchedFireable(Atom):
    """In a rule's guard: one of these transitions of L is enabled where it is matched."""

    transitions: tuple[Transition, ...]


@dataclass(frozen=True)
class Matches(Atom):
    """The model's pattern of this name has a match that no NAC or guard of it forbids."""

    pattern: str


@dataclass(frozen=True)
class Enabled(Atom):
    """There is a step. `deadlock` is its negation."""


@dataclass(frozen=True)
class CutOff(Atom):
    """The run has passed a bound. Users cannot write it; see `rpnx.ir.bounds`."""


class StepAtom(Formula):
    """A statement about a path's next step, which is false at a deadlock. It is no state formula."""

    __slots__ = ()


@dataclass(frozen=True)
class Fired(StepAtom):
    of: Selection


@dataclass(frozen=True)
class Applied(StepAtom):
    rules: tuple[str, ...]


@dataclass(frozen=True)
class Served(StepAtom):
    """The step fires this transition, or deletes one of its places. Users cannot write it."""

    wiring: Wiring


@dataclass(frozen=True)
class Observed(Atom):
    """A step atom that a checker treats as part of a state; see `rpnx.ir.step_atoms`. Users cannot write it."""

    atom: StepAtom


@dataclass(frozen=True)
class Unary(Formula):
    operand: Formula

    @property
    def operands(self) -> tuple[Formula, ...]:
        return (self.operand,)

    def with_operands(self, operands: Iterable[Formula]) -> Formula:
        return type(self)(*operands)


@dataclass(frozen=True)
class Binary(Formula):
    left: Formula
    right: Formula

    @property
    def operands(self) -> tuple[Formula, ...]:
        return (self.left, self.right)

    def with_operands(self, operands: Iterable[Formula]) -> Formula:
        return type(self)(*operands)


@dataclass(frozen=True)
class Junction(Formula):
    """Build these with `all_of` and `any_of`, which flatten them and fold constants."""

    parts: tuple[Formula, ...]
    neutral: ClassVar[Constant]

    @property
    def operands(self) -> tuple[Formula, ...]:
        return self.parts

    def with_operands(self, operands: Iterable[Formula]) -> Formula:
        return _junction(type(self), operands)


class And(Junction):
    neutral = TRUE


class Or(Junction):
    neutral = FALSE


class Not(Unary):
    def with_operands(self, operands: Iterable[Formula]) -> Formula:
        return negation(*operands)


class Iff(Binary):
    def with_operands(self, operands: Iterable[Formula]) -> Formula:
        """Constants fold, as in every connective: a rebuilt state formula without atoms is TRUE or FALSE."""
        left, right = operands
        for side, other in ((left, right), (right, left)):
            if isinstance(side, Constant):
                return other if side.value else negation(other)
        return Iff(left, right)


class Next(Unary):
    pass


class Globally(Unary):
    pass


class Finally(Unary):
    pass


class Until(Binary):
    pass


class Release(Binary):
    pass


class ForAll(Unary):
    """CTL's `A`. Its operand is a Next, Globally, Finally, Until or Release of CTL formulas."""


class Exists(Unary):
    """CTL's `E`, with the same operands as ForAll."""


TEMPORAL = (Next, Globally, Finally, Until, Release, ForAll, Exists, StepAtom)


def _junction(kind: type[Junction], operands: Iterable[Formula]) -> Formula:
    parts: list[Formula] = []
    for operand in operands:
        if isinstance(operand, Constant):
            if operand != kind.neutral:
                return operand
        elif isinstance(operand, kind):
            parts.extend(operand.parts)
        else:
            parts.append(operand)
    return kind(tuple(parts)) if len(parts) > 1 else parts[0] if parts else kind.neutral


def all_of(operands: Iterable[Formula]) -> Formula:
    return _junction(And, operands)


def any_of(operands: Iterable[Formula]) -> Formula:
    return _junction(Or, operands)


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Constant):
        return FALSE if formula.value else TRUE
    return formula.operand if isinstance(formula, Not) else Not(formula)


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return any_of((negation(premise), conclusion))


def both_ways(left: Formula, right: Formula) -> Formula:
    """An equivalence, written out as two implications."""
    return And((implies(left, right), implies(right, left)))


def weak_until(left: Formula, right: Formula) -> Formula:
    return Release(right, any_of((left, right)))


def subformulas(formula: Formula) -> Iterator[Formula]:
    """The formula and all that is in it, from left to right."""
    waiting = [formula]
    while waiting:
        current = waiting.pop()
        yield current
        waiting.extend(reversed(current.operands))


def atoms_in(formula: Formula) -> list[Atom]:
    return [part for part in subformulas(formula) if isinstance(part, Atom)]


def is_state_formula(formula: Formula) -> bool:
    return not any(isinstance(part, TEMPORAL) for part in subformulas(formula))


def replace_atoms(formula: Formula, replacement: Callable[[Atom], Formula]) -> Formula:
    if isinstance(formula, Atom):
        return replacement(formula)
    return formula.with_operands([replace_atoms(operand, replacement) for operand in formula.operands])


def replace_step_atoms(formula: Formula, replacement: Callable[[StepAtom], Formula]) -> Formula:
    if isinstance(formula, StepAtom):
        return replacement(formula)
    return formula.with_operands([replace_step_atoms(operand, replacement) for operand in formula.operands])


def selections_in(formula: Formula) -> Iterator[tuple[Literal["places", "transitions"], Selection]]:
    for part in subformulas(formula):
        match part:
            case Fireable(Selection() as of) | Fired(of) | Observed(Fired(of)):
                yield "transitions", of
            case Compare(left, _, right):
                for _, term in (*left.terms, *right.terms):
                    if isinstance(term, Quantity):
                        yield "transitions" if term.kind == "transitions" else "places", term.of


def truth(formula: Formula, atom_holds: Callable[[Atom], bool]) -> bool:
    """The value of a state formula."""
    if isinstance(formula, Atom):
        return atom_holds(formula)
    match formula:
        case And(parts):
            return all(truth(part, atom_holds) for part in parts)
        case Or(parts):
            return any(truth(part, atom_holds) for part in parts)
        case Not(operand):
            return not truth(operand, atom_holds)
        case Iff(left, right):
            return truth(left, atom_holds) == truth(right, atom_holds)
        case Constant(value):
            return value
    raise ValueError(f"not a state formula: {formula}")


_DUALS: dict[type[Formula], Callable[..., Formula]] = {
    And: lambda *parts: any_of(parts),
    Or: lambda *parts: all_of(parts),
    Next: Next,
    Globally: Finally,
    Finally: Globally,
    Until: Release,
    Release: Until,
    ForAll: Exists,
    Exists: ForAll,
}


def negation_normal_form(formula: Formula, negated: bool = False) -> Formula:
    """Push negations and equivalences down to the step atoms, and into state formulas, which stay whole."""
    if isinstance(formula, StepAtom) or is_state_formula(formula):
        return negation(formula) if negated else formula
    match formula:
        case Not(operand):
            return negation_normal_form(operand, not negated)
        case Iff(left, right):
            return negation_normal_form(both_ways(left, right), negated)
    operands = [negation_normal_form(operand, negated) for operand in formula.operands]
    return _DUALS[type(formula)](*operands) if negated else formula.with_operands(operands)


PropertyKind = Literal["deadlock-free", "invariant", "reachable", "ltl", "ctl"]
Strength = Literal["weak", "strong"]


class Fairness(NamedTuple):
    """An assumption about each of these rules and transitions by itself. Without `transitions`, it is about all."""

    strength: Strength
    transitions: Selection | None = None
    rules: tuple[str, ...] = ()


@dataclass(frozen=True)
class Property:
    """A question about a model. `text` is the formula as it was typed; `name` is set where a file gave it one."""

    kind: PropertyKind | Literal["bound"]
    """A `bound` asks for the greatest value of a sum. Its formula is a comparison with that sum on the left."""
    formula: Formula
    text: str = field(default="", compare=False)
    name: str = ""
    fair: tuple[Fairness, ...] = field(default=(), kw_only=True)
    """Only the paths that meet all of these count. That bears on LTL alone."""

    @property
    def title(self) -> str:
        return self.name or self.text


DEADLOCK_FREE = Property("deadlock-free", Enabled(), "deadlock-free")

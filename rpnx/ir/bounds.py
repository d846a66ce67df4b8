"""Bounds, and how a formula is asked of a model that has them.

A bound never disables a step. A step that would pass one leads to a *cut-off state*, which has no successor and in
which `CutOff` holds. Nothing is known of the run from there on, so no other atom has a meaning there. `assuming`
makes the two readings of a formula that a bounded search can decide.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from rpnx.ir import formula as f

BoundKind = Literal["pool", "copies", "tokens"]


class Bounds(NamedTuple):
    """How far a search follows what it cannot prove to be bounded. None is no bound.

    A checker may go further than a bound, unless that is in `fixed`, which holds the user's own.
    """

    pool: int | None = None
    """The slots of each pool, beyond those that are preloaded."""
    copies: int | None = None
    """The number to which a step may raise the copies of one transition."""
    tokens: int | None = None
    """The number to which a step may raise the tokens on one place."""
    fixed: frozenset[BoundKind] = frozenset()


class Overflow(NamedTuple):
    """The bound that a run passed. `subject` names the place or transition; for a pool, see `pool_overflow`."""

    kind: BoundKind
    subject: str


def pool_overflow(place: str, rule: str) -> Overflow:
    """A rule has no id left for a place of this name."""
    return Overflow("pool", f"{place!r} (created by rule {rule!r})")


def holds_when_cut_off(formula: f.Formula) -> bool:
    """The value of a state formula in a cut-off state, where every atom but `CutOff` is false."""
    return f.truth(formula, lambda atom: isinstance(atom, f.CutOff))


def assuming(formula: f.Formula, best: bool) -> f.Formula:
    """The formula with everything true (`best`) or everything false once the run is cut off.

    If the worst reading holds on the bounded model, the formula holds on the model itself. If the best reading fails,
    the formula fails. Where no bound can be reached, both readings are the formula.
    """

    def settled(part: f.Formula) -> f.Formula:
        return f.any_of((f.CutOff(), part)) if best else f.all_of((f.Not(f.CutOff()), part))

    def read(part: f.Formula) -> f.Formula:
        if f.is_state_formula(part):
            return settled(part)
        if isinstance(part, f.StepAtom | f.Not):
            # A path does not hold the step that passes the bound, so nothing is known of that step either.
            return f.any_of((part, f.Next(f.CutOff()))) if best else f.all_of((part, f.Next(f.Not(f.CutOff()))))
        result = part.with_operands([read(operand) for operand in part.operands])
        # A cut-off state has no successor, which alone would make EX false and AX true there.
        is_step = isinstance(part, f.ForAll | f.Exists) and isinstance(part.operand, f.Next)
        return settled(result) if is_step else result

    return read(f.negation_normal_form(formula))

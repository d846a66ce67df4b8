"""Saturation over multi-valued decision diagrams: exact counts, invariants and CTL on nets far too large to list."""

from rpnx.backends.compiled.compiler import SANITIZER
from rpnx.backends.contract import Backend, Logic, Strengths
from rpnx.backends.deferred import deferred
from rpnx.lowering.traits import Traits

OPTIONS = {"sanitizer": SANITIZER}


def _chance(traits: Traits, logic: Logic) -> float:
    """It lives on steps that touch few neighbouring variables. Taking a pool's lowest free slot reads them all."""
    suited = 0.85 if logic == "ctl" else 0.8
    return suited * traits.listable * (0.5 if traits.moves_heaps else 1) * (0.5 if traits.grows else 1)


BACKEND = Backend(
    name="saturation",
    logics=frozenset({"invariant", "ctl", "count"}),
    tools=("python",),
    answer=deferred(f"{__name__}.checking", "answer"),
    needs_bounds=True,
    options=OPTIONS,
    strengths=Strengths("saturation", _chance, first_slice=0.3, is_nimble=True),
    method="diagram",
)

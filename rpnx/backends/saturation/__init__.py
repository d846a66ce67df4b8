"""Saturation over multi-valued decision diagrams: exact counts and invariants of nets far too large to list."""

from rpnx.backends.contract import Backend, Logic, Strengths
from rpnx.backends.deferred import deferred
from rpnx.lowering.traits import Traits


def _chance(traits: Traits, _: Logic) -> float:
    """It lives on steps that touch few neighbouring variables. Taking a pool's lowest free slot reads them all."""
    return 0.8 * traits.listable * (0.5 if traits.moves_heaps else 1) * (0.5 if traits.grows else 1)


BACKEND = Backend(
    name="saturation",
    logics=frozenset({"invariant", "count"}),
    tools=("python",),
    answer=deferred(f"{__name__}.checking", "answer"),
    needs_bounds=True,
    strengths=Strengths("saturation", _chance),
    method="diagram",
)

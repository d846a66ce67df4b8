"""NuSMV: guarded steps or slot tables as a transition relation, checked with decision diagrams."""

from rpnx.backends.contract import Backend, Target
from rpnx.backends.nusmv.choice import answer, emit
from rpnx.backends.nusmv.options import OPTIONS

__all__ = ["BACKEND", "TARGET", "emit"]

BACKEND = Backend(
    name="nusmv",
    logics=frozenset({"invariant", "ltl", "ctl", "count"}),
    tools=("nusmv",),
    answer=answer,
    needs_bounds=True,
    options=OPTIONS,
    image="nusmv",
)
TARGET = Target(emit, BACKEND.logics, checker=BACKEND.name)

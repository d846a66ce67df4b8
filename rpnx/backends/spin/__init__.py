"""SPIN: the guarded steps as one Promela process, and each query as a never claim or as a test of end states."""

from rpnx.backends.contract import Backend, Target
from rpnx.backends.spin.plan import OPTIONS
from rpnx.backends.spin.promela import emit
from rpnx.backends.spin.search import answer

__all__ = ["BACKEND", "TARGET", "emit"]

BACKEND = Backend(
    name="spin",
    logics=frozenset({"invariant", "ltl", "count"}),
    tools=("spin", "cc"),
    answer=answer,
    needs_bounds=True,
    options=OPTIONS,
    image="spin",
)
TARGET = Target(emit, BACKEND.logics, checker=BACKEND.name)

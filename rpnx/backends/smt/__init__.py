"""Proofs of invariants without a search: Z3 on the place invariants and the state equation of the guarded steps."""

from rpnx.backends.contract import Backend, Target
from rpnx.backends.smt.checking import answer
from rpnx.backends.smt.emitter import emit

__all__ = ["BACKEND", "TARGET", "emit"]

BACKEND = Backend("smt", frozenset({"invariant"}), ("z3",), answer, needs_bounds=True)
TARGET = Target(emit, BACKEND.logics, checker=BACKEND.name)

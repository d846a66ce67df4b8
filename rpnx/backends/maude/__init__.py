"""Maude: the model's rules as rewrite rules, whose matches Maude finds itself. See docs/backends/maude.md."""

from rpnx.backends.contract import Backend, Target
from rpnx.backends.maude.checking import answer
from rpnx.backends.maude.program import emit

__all__ = ["BACKEND", "TARGET", "emit"]

BACKEND = Backend("maude", frozenset({"invariant", "ltl", "count"}), ("maude",), answer, image="maude")
TARGET = Target(emit, BACKEND.logics, needs_bounds=False, checker=BACKEND.name)

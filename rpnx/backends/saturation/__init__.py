"""Saturation over multi-valued decision diagrams: exact counts and invariants of nets far too large to list."""

from rpnx.backends.contract import Backend
from rpnx.backends.saturation.checking import answer

BACKEND = Backend("saturation", frozenset({"invariant", "count"}), ("python",), answer, needs_bounds=True)

"""The native checker: the slot tables and search plans as C, linked with a search that runs on every core."""

from rpnx.backends.contract import Backend, Target
from rpnx.backends.native.driver import answer
from rpnx.backends.native.options import OPTIONS
from rpnx.backends.native.program import emit

BACKEND = Backend(
    name="native",
    logics=frozenset({"invariant", "ltl", "ctl", "count"}),
    tools=("cc",),
    answer=answer,
    options=OPTIONS,
    image="spin",
)
TARGET = Target(emit, BACKEND.logics, needs_bounds=False, checker=BACKEND.name)

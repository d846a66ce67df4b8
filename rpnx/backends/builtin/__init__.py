"""The built-in checker: an explicit search over the reference step function."""

from dataclasses import replace

from rpnx.backends.builtin import driver, shallow
from rpnx.backends.contract import Backend

BACKEND = Backend(
    "builtin",
    frozenset({"invariant", "ltl", "ctl", "count"}),
    ("python",),
    driver.answer,
    options={"count": "what is counted: states (the default), or their classes with up-to-isomorphism"},
)

SHALLOW = replace(BACKEND, tools=(), answer=shallow.answer)
"""What `auto` tries before it starts any process."""

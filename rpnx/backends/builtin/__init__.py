"""The built-in checker: an explicit search over the reference step function."""

from dataclasses import replace

from rpnx.backends.builtin import driver, job, shallow
from rpnx.backends.contract import Backend

BACKEND = Backend(
    "builtin",
    frozenset({"invariant", "ltl", "ctl", "count"}),
    ("python",),
    driver.answer,
    options=job.OPTIONS,
)

SHALLOW = replace(BACKEND, tools=(), answer=shallow.answer)
"""What `auto` tries before it starts any process."""

"""What the claims, the file and the search need to know of the net's process, in either encoding."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from rpnx.backends.spin.expressions import Expressions
from rpnx.ir.fairness import Claim
from rpnx.ir.formula import Formula
from rpnx.ir.trace import Path

MOST_STATEMENTS = 2000
"""SPIN has one table of 2,048 for the statements of a d_step and the places that d_steps lead to: loops and gotos."""


class Trail(NamedTuple):
    """The way to a violation, as pan left it."""

    read: Callable[[str], bytes | None]
    """One of pan's files, by its name."""
    replay: Callable[[], str]
    """What the model prints when pan follows the trail."""
    breadth_first: bool
    violation: str


class Process(Protocol):
    template: str
    """It has the blocks that `model.pml.j2` leaves open."""
    expressions: Expressions
    formulas: tuple[Formula, ...]
    """One for each query, over `Enabled` and constraints on the operands of `expressions`."""
    claims: tuple[tuple[Claim, ...], ...]
    """For each query, what its fairness asks."""
    cut_off: int | None
    """The flag's number among those operands. None where no bound can be passed."""
    ignoring_deadlock: str
    ignoring_cut_off: str
    """Without claims, both a deadlock and a cut-off are errors to pan, unless it is given these flags."""
    moves_per_step: int
    """About how many moves pan makes for one step of the net."""

    @property
    def size(self) -> int:
        """The characters of its code, by which the time to compile it is judged."""

    @property
    def enabled_size(self) -> int:
        """What each use of `ENABLED` adds to that."""

    @property
    def state_bits(self) -> int:
        """There are no more states than fit in so many bits."""

    @property
    def vector_bytes(self) -> int:
        """Its variables take no more room than this."""

    def path(self, trail: Trail) -> tuple[Path, bool] | None:
        """The run, and whether the trail has a cycle. None if the trail cannot be read."""

"""A chain as a search finds it, and the same without its immediate steps."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Matrix = Any
"""A `scipy.sparse.csr_array`."""
Poll = Callable[[], None]
"""Raises once the time is up."""

TIMED, IMMEDIATE, CUT_OFF, GOAL = range(4)
"""The kinds of state. Those of the last two kinds have no steps."""
EPSILON = float(np.finfo(np.float64).eps)
_ROUNDING = 16 * EPSILON
"""The relative error that a rate is taken to have, from its conversion and from the sums that lump it."""


class Chain(NamedTuple):
    """State 0 is the initial one. From every immediate state, one of another kind can be reached."""

    rates: Matrix
    """In the row of an immediate state, weights."""
    kinds: NDArray[np.uint8]
    rewards: Vector
    """A row for each measure: what a state earns in a unit of time, or an immediate one times its weights' sum."""


class TimedChain:
    def __init__(
        self, rates: Matrix, kinds: NDArray[np.uint8], rewards: Vector, start: Vector, rounding: float
    ) -> None:
        self.rates, self.kinds, self.rewards = _without_loops(rates), kinds, rewards
        self.start = start
        """The distribution of the first state in which time passes."""
        self.rounding = rounding
        """The relative error of each rate and reward."""

    @cached_property
    def components(self) -> NDArray[np.int32]:
        labels: NDArray[np.int32] = connected_components(self.rates, connection="strong")[1]
        return labels

    @cached_property
    def is_closed(self) -> Mask:
        """For each state, whether no step leaves its component."""
        labels = self.components
        is_left = np.zeros(labels.max() + 1, bool)
        if len(is_left) > 1:
            sources = np.repeat(labels, np.diff(self.rates.indptr))
            is_left[sources[sources != labels[self.rates.indices]]] = True
        return ~is_left[labels]


def timed(chain: Chain, poll: Poll) -> TimedChain:
    rates, kinds, rewards = chain
    start = np.zeros(len(kinds))
    start[0] = 1
    if (lasts := kinds != IMMEDIATE).all():
        return TimedChain(rates, kinds, rewards, start, _ROUNDING)
    passing, staying = rates[~lasts], rates[lasts]
    ends, earned, rounds = _outcomes(passing[:, ~lasts], passing[:, lasts], rewards[:, ~lasts].T, poll)
    entering = staying[:, ~lasts]
    return TimedChain(
        staying[:, lasts] + entering @ ends,
        kinds[lasts],
        rewards[:, lasts] + (entering @ earned).T,
        start[lasts] + start[~lasts] @ ends,
        _ROUNDING * 4 * rounds,
    )


def _outcomes(among: Matrix, ends: Matrix, earned: Vector, poll: Poll) -> tuple[Matrix, Vector, int]:
    """Where a run from each immediate state ends, and what it earns; and the number of rounds.

    Each round doubles the steps that are taken at once. Nothing is subtracted, so small chances keep their digits.
    """
    rounds = 0
    while True:
        poll()
        rounds, among = rounds + 1, _without_loops(among)
        scale = sparse.diags_array(1 / (among.sum(axis=1) + ends.sum(axis=1)))
        among, ends, earned = scale @ among, scale @ ends, scale @ earned
        if not among.nnz:
            return ends, earned, rounds
        among, ends, earned = among @ among, ends + among @ ends, earned + among @ earned


def _without_loops(matrix: Matrix) -> Matrix:
    matrix = sparse.csr_array(matrix)
    matrix.sum_duplicates()
    return matrix - sparse.diags_array(loops) if (loops := matrix.diagonal()).any() else matrix

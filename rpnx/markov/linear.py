"""Approximate solutions of sparse linear systems, by SciPy. None is trusted: the callers check the residuals."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from rpnx.markov.chain import Matrix, Poll, Vector

Solve = Callable[[Vector], Vector]

_MOST_FACTORISING = 5e9
"""About the operations of an LU factorisation that is quicker than iterating."""
_LEAST_BLOCK = 500
_MOST_ITERATIONS = 600
_SAMPLED_ROWS = 20_000


class Solver:
    """LU factors where they stay sparse. Otherwise BiCGSTAB after Gauss and Seidel, and LU only if that stalls."""

    def __init__(self, matrix: Matrix, tolerance: float, poll: Poll) -> None:
        self._matrix, self._tolerance, self._poll = matrix, tolerance, poll
        self.is_direct = _factorising_work(matrix) <= _MOST_FACTORISING

    def __call__(self, side: Vector) -> Vector:
        self._poll()
        if not (scale := np.abs(side).max()):
            return np.zeros_like(side)
        if not self.is_direct:
            unit = side / scale
            found, _ = linalg.bicgstab(
                self._matrix,
                unit,
                rtol=self._tolerance,
                maxiter=_MOST_ITERATIONS,
                M=self._sweep,
                callback=lambda _: self._poll(),
            )
            if np.linalg.norm(unit - self._matrix @ found) < np.linalg.norm(unit) / 100:
                return np.asarray(found * scale)
            self.is_direct = True
        return self._factors(side)

    @cached_property
    def _factors(self) -> Solve:
        try:
            solve: Solve = linalg.splu(sparse.csc_array(self._matrix)).solve
        except RuntimeError:  # rounding has made it singular, so no residual will be small
            return np.zeros_like
        return solve

    @cached_property
    def _sweep(self) -> linalg.LinearOperator:
        """The factors of a triangle are that triangle."""
        triangle = sparse.triu(self._matrix, format="csr").T
        factors = linalg.splu(triangle, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        return linalg.LinearOperator(self._matrix.shape, lambda side: factors.solve(side, "T"), dtype=np.float64)


def _factorising_work(matrix: Matrix) -> float:
    """From how far the steps reach in the order of the search. The first column may be full, which costs nothing."""
    size = matrix.shape[0]
    stride = 1 + size // _SAMPLED_ROWS
    sample = sparse.coo_array(matrix[::stride])
    reach = (sample.row * float(stride) - sample.col)[sample.col > 0]
    return float(size * np.mean(reach**2)) if reach.size else 0.0


class BlockSolver:
    """One group of components after another, so that the factors never fill in between them.

    SciPy numbers components such that every step leads to the same or a lower one. If it did not, this would be a
    sweep of Gauss and Seidel, and the check of the residual would still hold.
    """

    def __init__(self, matrix: Matrix, components: NDArray[np.int32], tolerance: float, poll: Poll) -> None:
        self._order = np.argsort(components, kind="stable")
        ends = [*(np.flatnonzero(np.diff(components[self._order])) + 1).tolist(), len(components)]
        cuts = [0]
        for end in ends:
            if end - cuts[-1] >= _LEAST_BLOCK or end == ends[-1]:
                cuts.append(end)
        if len(ends) > 1:
            matrix = matrix[self._order][:, self._order]
        strips = [(slice(*span), matrix[slice(*span)]) for span in pairwise(cuts)]
        self._blocks = [(span, rows, Solver(rows[:, span], tolerance, poll)) for span, rows in strips]

    def __call__(self, side: Vector) -> Vector:
        side, found = side[self._order], np.zeros(len(side))
        for span, rows, solve in self._blocks:
            found[span] = solve(side[span] - rows @ found)
        side[self._order] = found
        return side

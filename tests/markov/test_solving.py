"""The solvers' bounds, on chains whose values are known."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.stats import gamma

from rpnx.ir.formula import TRUE
from rpnx.ir.measures import Measure
from rpnx.markov import linear, sampling
from rpnx.markov.chain import GOAL, Chain
from rpnx.markov.solving import Solution


def estimate(rates, kind, reward=None, within=None):
    """Unless there is a reward, the last state is the goal."""
    kinds = np.zeros(rates.shape[0], np.uint8)
    kinds[-1] = GOAL * (reward is None)
    chain = Chain(sparse.csr_array(rates), kinds, np.array([kinds * 0.0 if reward is None else reward]))
    return Solution(chain, [Measure(kind, TRUE, within=within)], 1e-6, lambda: None).estimate(0)


def is_tight_around(found, value):
    return found.meets(1e-6) and found.low <= value <= found.high


def grid(side, dimensions):
    """Independent queues, each filled at 1 and emptied at 2."""
    one = whole = sparse.diags_array([np.full(side - 1, 2.0), np.ones(side - 1)], offsets=[-1, 1])
    for _ in range(dimensions - 1):
        whole = sparse.kronsum(whole, one)
    return whole


@pytest.mark.parametrize("most_work", [0, math.inf], ids=["iterative", "direct"])
def test_an_average(monkeypatch, most_work):
    monkeypatch.setattr(linear, "_MOST_FACTORISING", most_work)
    is_empty = (np.arange(6**4) % 6 == 0).astype(float)
    assert is_tight_around(estimate(grid(6, 4), "steady", is_empty), Fraction(32, 63))


def test_a_solver_that_is_wrong_widens_the_bounds_and_never_moves_them_off(monkeypatch):
    solve = linear.Solver.__call__
    monkeypatch.setattr(linear.Solver, "__call__", lambda *arguments: solve(*arguments) * 1.9)
    found = estimate(grid(6, 2), "steady", (np.arange(36) % 6 == 0).astype(float))
    time = estimate(np.array([[0, 1.0, 0], [2, 0, 1], [0, 0, 0]]), "time-to")
    assert found.low <= 32 / 63 <= found.high and time.low <= 4 <= time.high
    assert not found.meets(1e-6) and not time.meets(1e-6)


@pytest.mark.parametrize("slow", [1e-3, 1e-9])
def test_the_time_in_a_stiff_chain(slow):
    rates = np.array([[0, 1e3, 0], [1e3, 0, slow], [0, 0, 0]])
    assert is_tight_around(estimate(rates, "time-to"), 2 / Fraction(slow) + Fraction(1, 1000))


@pytest.mark.parametrize("time", [Fraction(1, 100), 30, 1000])
def test_erlangs_distribution_far_into_its_tail(time):
    found = estimate(sparse.diags_array([np.ones(30)], offsets=[1]), "probability", within=Fraction(time))
    assert found.meets(1e-6) and found.value == pytest.approx(gamma.cdf(float(time), 30), rel=1e-9, abs=0)


def test_a_deadline_that_is_a_million_steps_away():
    rates = np.array([[0, 1e3, 1e-3], [1e3, 0, 1e-3], [0, 0, 0]])
    assert is_tight_around(estimate(rates, "probability", within=Fraction(1000)), 1 - math.exp(-1))


def test_confidence_intervals_cover_as_often_as_they_say():
    random = np.random.default_rng(0)
    means = [sampling.mean(random.exponential(size=200)) for _ in range(1000)]
    shares = [sampling.share(int(hits), 0, 100) for hits in random.binomial(100, 0.03, 1000)]
    rare = [sampling.mean((random.random(200) < 0.004).astype(float), is_share=True) for _ in range(1000)]
    for estimates, value in ((means, 1), (shares, 0.03), (rare, 0.004)):
        assert sum(each.low <= value <= each.high for each in estimates) >= 975

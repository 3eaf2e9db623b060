"""`settled`, and the results that must not be called a success."""

import itertools
import math
import warnings

import numpy as np
import pytest
from scipy.optimize import OptimizeWarning

import nlqn

T = np.linspace(0, 10, 150)


def bowl(x):
    return x @ x + 1, 2 * x


def test_a_bowl_settles_once_enough_starts_agree():
    short, long = (nlqn.minimize(bowl, [3, 4], jac=True, budget=b, rng=0) for b in (40, 2000))
    assert (short.settled, long.settled) == (False, True)
    assert "has not settled" in short.message
    assert "settled" not in long.message


def test_a_lowest_minimum_among_thousands_is_not_settled(ripples):
    result = nlqn.minimize(ripples.both, np.full(8, 4.0), jac=True, sigma0=5, budget=5000, rng=0)
    assert (result.success, result.settled) == (True, False)


def test_a_fit_among_many_periods_is_the_lowest_if_it_settles():
    def wave(t, height, period, phase):
        return height * np.cos(2 * np.pi * t / period + phase)

    settled_misses, box = 0, ([0, 20, -4], [9, 900, 4])
    for seed in range(6):
        rng = np.random.default_rng(seed)
        t = np.sort(rng.uniform(0, 5000, 30))
        y = wave(t, 4, 2.3, 0.5) + rng.normal(size=30)  # Its own period lies outside the box.
        angles = 2 * np.pi * np.outer(np.linspace(1 / 900, 1 / 20, 2000), t)
        lowest = min(np.linalg.lstsq(np.c_[np.cos(a), np.sin(a)], y)[1][0] for a in angles)
        with warnings.catch_warnings(action="ignore", category=OptimizeWarning):
            facts = nlqn.curve_fit(
                wave, t, y, [2, 80, 0], bounds=box, budget=4000, rng=seed, full_output=True
            )[2]
        settled_misses += facts["settled"] and facts["fvec"] @ facts["fvec"] > 1.15 * lowest
    assert settled_misses <= 1


def test_a_peak_far_beyond_the_data_is_brought_back_before_it_settles():
    def residuals(x):
        return x[0] * np.exp(-((T - x[1]) ** 2)) + x[2] - np.sin(T)

    fit = nlqn.least_squares(residuals, [1, 500, 0], x_scale=[1, 9, 1], budget=2000, rng=0)
    assert 0 < fit.x[1] < 10 or not fit.settled


@pytest.mark.parametrize(("drift", "most"), [(0, 2000), (0.1, 3500)])
def test_a_fit_that_few_starts_reach_settles_by_standing_alone(drift, most):
    def model(x):
        return sum(a * np.exp(-(((T - b) / c) ** 2)) for a, b, c in np.reshape(x, (-1, 3)))

    truth, calls = np.array([3, 2.5, 0.3, 2, 7, 0.4]), []
    for seed in range(3):
        y = model(truth) + drift * np.sin(3 * T) + np.random.default_rng(seed).normal(0, 0.02, 150)
        result = nlqn.least_squares(lambda x, y=y: model(x) - y, 1.02 * truth, rng=seed)
        assert result.settled
        calls.append(result.nfev)
    assert np.median(calls) < most


def test_a_term_that_runs_away_makes_no_fit_exact():
    def peaks(x):
        return sum(a * np.exp(-(((T - b) / c) ** 2)) for a, b, c in np.reshape(x, (-1, 3)))

    for seed in range(4):
        y = peaks([3, 2.5, 0.9, 2, 6.8, 1.2]) + np.random.default_rng(seed).normal(0, 0.05, 150)
        start = [3, 2.6, 1, 2, 9.9, 0.5]
        result = nlqn.least_squares(lambda x, y=y: peaks(x) - y, start, rng=seed)
        assert "exact" not in result.message
        assert result.cost < 0.3 or not result.settled


def test_starts_that_reach_a_known_fit_do_not_converge_a_second_time():
    y, calls = 3 * np.exp(-T) + 1 + np.random.default_rng(0).normal(0, 0.05, 150), []
    for seed in range(9):
        result = nlqn.least_squares(
            lambda x: x[0] * np.exp(-x[1] * T) + x[2] - y, [2, 2, 2], rng=seed
        )
        calls.append(result.nfev)
    assert np.median(calls) < 160


def test_a_function_without_a_minimum_is_no_success():
    result = nlqn.minimize(lambda x: (-x[0], [-1.0]), [0.0], jac=True, budget=1000, rng=0)
    assert "without end" in result.message
    assert (result.success, result.settled) == (False, False)


def test_a_wrong_gradient_is_no_success():
    with pytest.warns(RuntimeWarning, match="not seem to be the gradient"):
        result = nlqn.minimize(lambda x: x @ x, [1, 2], jac=lambda x: 2 * x - [0, 1], rng=0)
    assert (result.success, result.settled) == (False, False)
    with pytest.warns(RuntimeWarning, match="not seem to be the gradient"):
        result = nlqn.least_squares(lambda x: x - 3, [1, 2], lambda x: np.diag([1, -1]), rng=0)
    assert (result.success, result.settled) == (False, False)


def test_a_wrong_factor_in_a_jacobian_is_found_before_the_fit_settles():
    def slopes(t, height, rate):
        return np.column_stack((np.exp(-rate * t), -1.6 * height * t * np.exp(-rate * t)))

    y = 3 * np.exp(-T) + np.random.default_rng(0).normal(0, 0.05, 150)
    with pytest.warns(OptimizeWarning), pytest.warns(RuntimeWarning, match=r"worst for x\[1\]"):
        nlqn.curve_fit(lambda t, a, k: a * np.exp(-k * t), T, y, jac=slopes, rng=0)


def test_a_function_that_breaks_down_is_no_success():
    calls = itertools.count()
    with pytest.warns(RuntimeWarning, match="NaN or infinite in"):
        result = nlqn.minimize(
            lambda x: x @ x if next(calls) < 20 else math.nan, [1, 2], budget=999
        )
    assert (result.success, result.settled) == (False, False)

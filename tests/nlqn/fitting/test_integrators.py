"""Fits through SciPy's integrator, at its default tolerances."""

import warnings

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import nlqn

pytestmark = pytest.mark.filterwarnings("ignore:.*(not settled|not a local minimum)")
T = np.linspace(0, 12, 30)


def noise(seed, size):
    return np.random.default_rng(seed).normal(size=size)


@pytest.mark.parametrize("drift", [0, 0.05])
@pytest.mark.parametrize("seed", range(3))
def test_a_good_guess_keeps_its_signs_and_decades(seed, drift):
    def ringing(t, height, damping, rate):
        seen.append((damping, rate))
        return height * np.exp(-damping * t) * np.cos(rate * t)

    seen = []
    y = ringing(T, 3, 0.2, 1.1) + 0.03 * noise(seed, 30) + drift * np.sin(T / 2)
    nlqn.curve_fit(ringing, T, y, [1, 0.25, 1.05], budget=2000, rng=seed)
    assert np.all((np.array(seen) > [0.015, 0.09]) & (np.array(seen) < [3, 12]))


def test_independent_starts_keep_out_of_the_corners_of_a_good_guesss_decades():
    def model(t, a, b, c, d):
        seen.append((a, b, c, d))
        return np.exp(-a * t) * np.cos(b * t) + np.exp(-c * t) + np.tanh(d * t)

    seen, truth = [], np.array([0.2, 1.1, 0.5, 0.3])
    for seed in range(3):
        y = model(T, *truth) + 0.003 * noise(seed, 30) + 0.01 * np.sin(3 * T)
        nlqn.curve_fit(model, T, y, 1.05 * truth, budget=3000, rng=seed)
    is_at_edge = np.abs(np.log10(seen / truth)) > 0.95
    assert np.mean(is_at_edge.sum(axis=1) >= 2) < 0.08


def test_a_guess_that_explains_nothing_does_not_hold_the_search():
    t = np.linspace(-6, 6, 100)
    y = np.exp(-((t + 2) ** 2)) + 0.1 * np.exp(-((t - 3) ** 2)) + 0.01 * noise(0, 100)
    found = nlqn.curve_fit(lambda t, a, m: a * np.exp(-((t - m) ** 2)), t, y, [1, 3], rng=0)[0]
    assert_allclose(found, [1, -2], rtol=0.03)


def test_a_result_that_is_cut_short_is_a_failed_call():
    def growth(t, rate, order):
        return solve_ivp(lambda _, u: rate * u**order, (0, 12), [1.0], t_eval=t).y[0]

    y = growth(T, 0.12, 1.2) + 0.03 * noise(0, 30)
    with pytest.warns(RuntimeWarning, match=r"count as NaN.*f returns shape"):
        found = nlqn.curve_fit(growth, T, y, [0.1, 1.1], bounds=(0, 3), budget=300, rng=0)[0]
    assert_allclose(found, [0.12, 1.2], rtol=0.1)


def test_one_point_that_is_left_does_not_stand_for_all():
    def model(t, level):
        return np.array([5.0]) if level > 3 else np.full(len(t), level)

    with pytest.warns(Warning, match="count as NaN|Covariance"):
        found = nlqn.curve_fit(model, T, np.full(30, 5.0), [1], bounds=(0, 9), budget=200, rng=0)
    assert found[0] <= 3


def test_small_jumps_seldom_spoil_the_error_bars():
    """Like an integrator's error, this one jumps whenever a parameter changes a little."""

    def exact(t, height, damping, rate):
        return height * np.exp(-damping * t) * np.cos(rate * t)

    def rough(t, *p):
        return exact(t, *p) + 0.002 * np.sin(t * np.floor(np.dot(p, [3e3, 5e4, 7e3])))

    def is_right(seed):
        y, box = exact(T, 3, 0.2, 1.1) + 0.05 * noise(seed, 30), ([1, 0.1, 0.8], [5, 0.5, 1.4])
        with warnings.catch_warnings(action="ignore"):
            ours = nlqn.curve_fit(rough, T, y, [2.5, 0.25, 1.05], bounds=box, rng=seed)[1]
        theirs = scipy.optimize.curve_fit(exact, T, y, [3, 0.2, 1.1])[1]
        return np.allclose(np.sqrt(ours.diagonal() / theirs.diagonal()), 1, rtol=0.3)

    assert sum(map(is_right, range(6))) >= 3


def test_equations_are_solved_across_the_signs_of_a_guess():
    """One residual is small at 2, and 0 only at −1."""
    for seed in range(3):
        found = nlqn.least_squares(lambda x: (x + 1) * ((x - 2) ** 2 + 0.1), [2.1], rng=seed)
        assert_allclose(found.x, -1)

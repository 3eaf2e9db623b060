"""Ordinary fits on any axes. The judges are SciPy from the same start, and a centred fit."""

import warnings

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

import nlqn
from problems.measured.textbook import TEXTBOOK, draw

U = np.linspace(0, 1, 50)
NOISE = np.random.default_rng(1).normal(0, 0.02, 50)


def scipys(case):
    try:
        with warnings.catch_warnings(action="ignore"):
            found = scipy.optimize.curve_fit(case.model, case.x, case.y, case.guess, case.sigma)
    except RuntimeError:
        return np.inf
    return case.squares(found[0])


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_fit_is_never_above_scipys_and_reaches_the_centred_one_or_warns(name):
    hits = 0
    for seed in range(6):
        case = draw(name, np.random.default_rng(seed), is_moved=True)
        with warnings.catch_warnings(record=True, action="always") as heard:
            found = nlqn.curve_fit(case.model, case.x, case.y, case.guess, case.sigma, rng=seed)[0]
        assert case.squares(found) <= 1.001 * scipys(case)
        assert case.squares(found) <= 1.001 * case.least or heard
        hits += case.squares(found) <= 1.001 * case.least
    assert hits >= 5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("degree", "origin", "span", "height"),
    [
        (1, 2_459_000, 0.25, 1),
        (1, 0, 3, 1e22),
        (1, 1.7e9, 60, 1e-19),
        (2, 0, 1e-11, 1e5),
        (3, 0, 8e9, 1),
        (3, 1990, 30, 1e3),
    ],
)
def test_a_polynomial_needs_no_guess_and_no_search(degree, origin, span, height):
    def model(x, *coefficients):
        return sum(c * x**power for power, c in enumerate(coefficients))

    y = height * (np.polyval([1.0, -2, 3, 1][-degree - 1 :], U) + NOISE)
    centred = np.polyval(np.polyfit(U, y, degree), U)
    x = origin + span * U
    found, _, information, *_ = nlqn.curve_fit(model, x, y, np.ones(degree + 1), full_output=True)
    assert_allclose(model(x, *found), centred, atol=1e-5 * height)
    assert information["nfev"] < 150


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("bounds", "most"), [((-np.inf, np.inf), 200), ((0, np.inf), 2000)])
def test_growth_over_calendar_years_has_a_factor_of_1e_minus_43(bounds, most):
    years, y = 1970 + 50 * U, 3 * np.exp(2.5 * U) * (1 + NOISE)
    rate = scipy.optimize.curve_fit(lambda u, a, k: a * np.exp(k * u), U, y)[0][1] / 50
    found, _, information, *_ = nlqn.curve_fit(
        lambda t, a, k: a * np.exp(k * t),
        years,
        y,
        [1, 0.02],
        bounds=bounds,
        full_output=True,
        rng=0,
    )
    assert information["history"][-1, 0] < most
    assert found[1] == pytest.approx(rate, rel=1e-5)


def test_a_rate_and_a_phase_are_told_apart_on_dates():
    def wave(t, height, rate, phase):
        return height * np.sin(rate * t + phase)

    y, origin = wave(U, 1, 9, 0.3) + NOISE, 2_459_000
    centred, covariance = scipy.optimize.curve_fit(wave, U, y, [1, 9, 0.3])
    start = [1, 8.5, 0.5 - 8.5 * origin]
    with warnings.catch_warnings(action="ignore"):
        found = nlqn.curve_fit(wave, origin + U, y, start, budget=600, rng=0)
    assert found[0][1] == pytest.approx(centred[1], rel=1e-5)
    assert found[1][1, 1] == pytest.approx(covariance[1, 1], rel=0.02)


@pytest.mark.parametrize("method", ["trf", "lm"])
def test_scipys_own_fit_is_one_of_the_descents(method):
    """Its first step leaps to a narrow well, far beyond the scale of the start."""

    def residuals(x):
        return [x[0] - 40 if x[0] < 1.000001 or abs(x[0] - leap) < 1e-5 else 39 + x[0], 1]

    calls = []
    scipy.optimize.least_squares(
        lambda x: calls.append(x[0]) or [x[0] - 40, 1], [1.0], method=method
    )
    leap = next(x for x in calls if x > 1.1)
    theirs = scipy.optimize.least_squares(residuals, [1], method=method).cost
    for seed in range(3):
        assert nlqn.least_squares(residuals, [1], method=method, rng=seed).cost <= theirs < 730


def test_a_descent_that_crawls_leaves_the_search_its_budget():
    """From this guess, the rate falls and the height grows for ever, to imitate a line."""
    case = draw("sine", np.random.default_rng(202), is_moved=False)
    fits = [nlqn.least_squares(case.residuals, case.guess, budget=4000, rng=s) for s in range(4)]
    assert sum(2 * fit.cost < 1.001 * case.least for fit in fits) >= 2

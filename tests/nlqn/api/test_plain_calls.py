"""Calls with a start alone, in the variables' own units."""

import math
import sys
import warnings
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import rosen, rosen_der

import nlqn

pytestmark = pytest.mark.filterwarnings("error")
TIMES = np.linspace(0, 1, 25)


def least_squares(model, truth):
    """Return a fit's cost for exact data, and its gradient by complex steps."""
    data = model(np.array(truth))

    def cost(p):
        with np.errstate(all="ignore"):
            return np.sum((model(p) - data) ** 2) / np.sum(data**2)

    return cost, lambda p: np.array([cost(q).imag for q in p + 1e-60j * np.eye(len(p))]) * 1e60


FITS = {
    "saturation": (lambda p: p[0] * (1 - np.exp(-p[1] * 900 * TIMES)), [310, 7e-4], [800, 1e-4]),
    "lifetime": (lambda p: p[0] * np.exp(-2e-8 * TIMES / p[1]), [4e4, 5e-9], [1e4, 1e-9]),
    "date": (
        lambda p: p[0] * np.exp(-(((2_460_000 + 40 * TIMES - p[1]) / p[2]) ** 2)),
        [0.02, 2_460_017.3, 6],
        [0.01, 2_460_021, 10],
    ),
    "zero start": (lambda p: p[0] + p[1] * 1e6 * TIMES, [3e5, 2e-2], [0, 0]),
    "tiny start": (lambda p: p[0] + p[1] * TIMES**2, [12, -40], [1e-17, 1]),
    "Arrhenius": (lambda p: p[0] * np.exp(-p[1] / (300 + 80 * TIMES)), [2e6, 5200], [1e5, 4000]),
}


@pytest.mark.parametrize("has_gradient", [True, False])
@pytest.mark.parametrize("name", FITS)
def test_fits_in_their_own_units(name, has_gradient):
    model, truth, start = FITS[name]
    cost, gradient = least_squares(model, truth)
    result = nlqn.minimize(cost, start, jac=gradient if has_gradient else None, budget=2500, rng=0)
    assert result.success
    assert result.fun < 1e-12
    np.testing.assert_allclose(np.abs(result.x), np.abs(truth), rtol=1e-3)  # A width is even.


@pytest.mark.parametrize("guard", [1e9, 1e20, sys.float_info.max])
@pytest.mark.parametrize("sigma0", [None, 2.0])
def test_a_huge_bound_is_a_guard_and_no_scale(guard, sigma0):
    options = {"jac": rosen_der, "sigma0": sigma0, "target": 1e-12, "rng": 0, "budget": 400}
    bounds = [(-guard, guard), (-3, 3), (0, guard)]
    assert nlqn.minimize(rosen, [-1.2, 1, 2], bounds=bounds, **options).status == 0


@settings(max_examples=8)
@given(st.integers(0, 1000), st.floats(-12, 12))
def test_units_of_x_and_f_leave_the_cost_about_the_same(seed, power):
    rng = np.random.default_rng(seed)
    units = 10 ** rng.uniform(-9, 9, 5)
    x0 = rng.uniform(-2, 2, 5)

    def cost(units, origin, size):
        result = nlqn.minimize(
            lambda y: size * rosen((y - origin) / units),
            origin + units * x0,
            jac=lambda y: size * rosen_der((y - origin) / units) / units,
            bounds=np.c_[origin - 3 * units, origin + 3 * units],
            target=size * 1e-9,
            rng=0,
        )
        assert result.success
        return result.nfev + result.njev

    ratio = cost(units, units * rng.uniform(-1e3, 1e3, 5), 10**power) / cost(np.ones(5), 0, 1)
    assert 0.5 < ratio < 2


@pytest.mark.parametrize("jac", [None, "2-point", "3-point", "cs"])
def test_differences_stay_within_the_bounds_and_find_a_minimum_on_them(jac):
    def fun(x):
        assert 0 <= x[0].real <= 1
        assert 2 <= x[1].real <= 5
        return (x[0] + 1) ** 2 + (x[1] - 3 - x[0]) ** 4 + (x[1] - 3) ** 2

    result = nlqn.minimize(fun, [1, 5], jac=jac, bounds=[(0, 1), (2, 5)], budget=400, rng=0)
    np.testing.assert_allclose(result.x, [0, 3], atol=1e-6)
    np.testing.assert_allclose(result.jac, [2, 0], atol=1e-4)
    assert result.optimality < 1e-4
    assert result.njev == 0


def test_differences_work_in_single_precision():
    result = nlqn.minimize(lambda x: rosen(x.astype(np.float32)), [-1.2, 1], budget=2000, rng=0)
    np.testing.assert_allclose(result.x, 1, atol=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_valley_that_falls_for_ever_above_the_incumbent_is_not_followed(seed):
    seen = []

    def fun(x):
        seen.append(abs(x[0]))
        well, tail = 2 * np.exp(-9 * x @ x), 1 / (1 + x[0] ** 2)
        return 1 + tail + x[1] ** 2 - well, 18 * well * x + [-2 * x[0] * tail**2, 2 * x[1]]

    options = {"jac": True, "sigma0": 2, "budget": 600, "without": ["trend"], "rng": seed}
    assert nlqn.minimize(fun, [0.1, 0.1], **options).fun < 1e-9
    assert max(seen) < 100


def test_a_fit_mostly_recovers_from_a_first_descent_that_runs_to_infinity():
    t = np.geomspace(0.05, 5, 12)

    def model(p):
        return p[0] * t * (t + p[1]) / (t * t + p[2] * t + p[3])

    truth = [0.3, 0.2, 0.1, 0.15]
    data = model(truth) + 0.004 * np.cos(7 * np.arange(12))

    def squares(p):
        return ((model(p) - data) ** 2).sum()

    def gradient(p):
        return [squares(p + 1e-30j * axis).imag * 1e30 for axis in np.eye(4)]

    target = squares(truth)
    options = {"jac": gradient, "budget": 4000, "target": target}
    results = [nlqn.minimize(squares, [120, 160, 160, 160], rng=s, **options) for s in range(12)]
    assert sum(result.fun <= target for result in results) >= 6  # About nine in ten do.
    assert all(result.nit > 1 for result in results)  # Or the first descent has found it.


@pytest.mark.parametrize("far", [1e6, 1e8])
@pytest.mark.parametrize("seed", range(3))
def test_a_variable_that_goes_far_leaves_the_scale_of_another_alone(far, seed):
    def wells_beside_a_far_valley(x):
        offsets, valley = x[0] - np.array([1, -0.2]), np.hypot(1, x[1] - far)
        wells = np.exp(-8 * offsets**2) * [1, 2]
        return valley - wells.sum(), np.array([16 * wells @ offsets, (x[1] - far) / valley])

    result = nlqn.minimize(wells_beside_a_far_valley, [1.1, 1], jac=True, budget=2000, rng=seed)
    assert result.x == pytest.approx([-0.2, far], abs=1e-3)


def test_starts_try_far_smaller_magnitudes_but_not_far_larger_ones():
    seen = []

    def flat(x):
        seen.append(np.abs(x).max())
        return 1.0, np.zeros(10)

    others = ["trend", "hops", "coordinate_search"]
    nlqn.minimize(flat, np.full(10, 2), jac=True, budget=6000, without=others, rng=0)
    assert min(seen) < 0.1  # In all ten variables at once, which no uniform point would be.
    assert np.sort(seen)[-400] <= 20  # The few beyond are the probes of the scales.


def test_an_ode_fit_is_not_sent_where_the_integrator_stalls():
    def solution(p):
        assert np.abs(p).max() < 1e3
        return solve_ivp(lambda _, y: p[0] - p[1] * y, (0, 1), [0], t_eval=TIMES, rtol=1e-8).y[0]

    data = solution(np.array([3.0, 2.0]))
    result = nlqn.minimize(lambda p: np.sum((solution(p) - data) ** 2), [1, 1], budget=500, rng=0)
    np.testing.assert_allclose(result.x, [3, 2], rtol=1e-4)


@pytest.mark.parametrize("error", [OverflowError, FloatingPointError])
def test_overflow_is_a_value_with_one_warning_except_at_the_start(error):
    def fun(x):
        if x[0] > 1.2:
            raise error("too large")
        return math.cosh(x[0] - 1)

    with pytest.warns(RuntimeWarning, match=error.__name__) as caught:
        result = nlqn.minimize(fun, [-2.0], budget=400, rng=0)
    assert len(caught) == 1
    assert result.x == pytest.approx([1], abs=1e-6)
    with pytest.raises(error):
        nlqn.minimize(fun, [2.0], rng=0)


@pytest.mark.parametrize("factor", [-1, 30])
@pytest.mark.parametrize("wrong", [0, 2])
def test_a_wrong_gradient_is_named_once(wrong, factor):
    factors = np.where(np.arange(4) == wrong, factor, 1)
    with pytest.warns(RuntimeWarning, match=rf"x\[{wrong}\]") as caught:
        nlqn.minimize(rosen, [-1.2, 1, 0.5, 2], jac=lambda x: rosen_der(x) * factors, rng=0)
    assert len(caught) == 1


NOISE = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("fun", "jac"),
    [
        (lambda x: np.abs(x - 0.3).sum(), lambda x: np.sign(x - 0.3)),
        (lambda x: np.abs(x).max(), lambda x: np.sign(x) * (np.abs(x) == np.abs(x).max())),
        (lambda x: rosen(x) + 1e-3 * NOISE.standard_normal(), rosen_der),
        (lambda x: rosen(x.astype("f4")) + np.float32(50), lambda x: rosen_der(x.astype("f4"))),
        (
            lambda x: 1 - np.exp(-np.sum((x - 9) ** 2)),
            lambda x: 2 * (x - 9) * np.exp(-np.sum((x - 9) ** 2)),
        ),
    ],
    ids=["kinks", "maximum", "noise", "single precision", "plateau"],
)
def test_a_right_gradient_is_never_blamed(fun, jac):
    warnings.filterwarnings("ignore", "fun gave .* noisy=True")
    for seed in range(3):
        result = nlqn.minimize(fun, [-1.2, 1, 0.5], jac=jac, budget=3000, rng=seed)
        assert "jac is wrong" not in result.message


def test_the_message_says_when_the_best_point_is_no_minimum():
    cut_short = nlqn.minimize(rosen, np.zeros(10), jac=rosen_der, budget=40, rng=0)
    assert "not a local minimum" in cut_short.message
    assert cut_short.optimality == np.abs(rosen_der(cut_short.x)).max()
    endless = nlqn.minimize(np.sum, [1.0, 2.0], jac=np.ones_like, budget=1000, rng=0)
    assert "not a local minimum" in endless.message


def test_a_small_budget_is_not_spent_on_idle_probes(ripples):
    seen = []

    def fun(x):
        seen.append(x)
        return ripples.value(x)

    result = nlqn.minimize(fun, np.full(4, 4), jac=ripples.gradient, budget=400, rng=0)
    assert np.abs(np.array(seen[-40:]) - result.x).max() > 0.5


def test_nearly_any_budget_ends_with_a_polished_point_and_the_others_say_so(ripples):
    polished = 0
    for budget in range(300, 1500, 120):
        options = {"jac": ripples.gradient, "budget": budget, "rng": 1}
        result = nlqn.minimize(ripples.value, np.full(8, 4), **options)
        assert result.optimality < 1e-2 or "not a local minimum" in result.message
        np.testing.assert_array_equal(result.jac, ripples.gradient(result.x))
        polished += "not a local" not in result.message
    assert polished >= 9  # A late descent may need more than is left.


def test_a_sample_that_no_descent_has_followed_is_polished(ripples):
    """The trend's first model costs more than these budgets, and some of its points are lower."""
    run = partial(nlqn.minimize, ripples.value, np.full(60, 400), jac=ripples.gradient)
    results = [run(budget=budget, rng=seed) for budget in (110, 130) for seed in range(3)]
    assert sum("not a local" not in result.message for result in results) >= 4

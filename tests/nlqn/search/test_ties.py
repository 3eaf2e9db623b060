"""Among minima of one value, the user's guess decides."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import NonlinearConstraint

import nlqn

SEEDS = range(4)


def four_wells(x):
    return np.sum((x * x - 4) ** 2) + 7


def slope(x):
    return 4 * x * (x * x - 4)


@pytest.mark.parametrize("x0", [[1.5, 2.5], [-2.5, 1.5], [-1.5, -2.5]], ids=str)
@pytest.mark.parametrize(
    "options",
    [{}, {"jac": slope}, {"constraints": NonlinearConstraint(lambda x: x @ x, 0, 9)}],
    ids=["differences", "gradient", "constraint"],
)
def test_the_start_descends_to_the_answer(x0, options):
    for seed in SEEDS:
        result = nlqn.minimize(
            four_wells, x0, bounds=[(-4, 4)] * 2, budget=400, rng=seed, **options
        )
        assert_allclose(result.x, 2 * np.sign(x0), rtol=1e-4)
        assert len(result.xl) > 1
        assert_allclose(result.xl[0], result.x, rtol=1e-4)
        assert result.fun == four_wells(result.x) == result.history[-1, 1]
        assert_allclose(result.jac, slope(result.x), atol=1e-4)


def test_a_large_constant_makes_no_tie_of_a_lower_minimum():
    def tilted(x):
        return 1e9 + four_wells(x) + 0.1 * x.sum(), slope(x) + 0.1

    result = nlqn.minimize(tilted, [2, 2], jac=True, bounds=[(-4, 4)] * 2, budget=600, rng=0)
    assert_array_equal(np.sign(result.x), [-1, -1])


@pytest.mark.parametrize("call", ["minimize", "least_squares"])
def test_the_guess_keeps_its_sign_where_its_own_descent_misses(call):
    """The wells at ±5 tie. Only the one at −5 is wide enough to be found by chance."""

    def residuals(x):
        wells = [(0.5, 5 * (x[0] - 2)), (0.1, (x[0] + 5) / 5), (0.1, 1e4 * (x[0] - 5))]
        return np.array([*min(wells, key=lambda well: np.hypot(*well)), x[1] - 1])

    fun = residuals if call == "least_squares" else lambda x: residuals(x) @ residuals(x)
    scale = {"x_scale" if call == "least_squares" else "sigma0": 8}
    for seed in SEEDS:
        found = getattr(nlqn, call)(fun, [2.1, 1.5], budget=3000, rng=seed, **scale)
        assert_allclose(found.x, [5, 1], rtol=1e-3)


def test_a_period_keeps_its_sign_though_the_phase_must_change_with_it():
    def cycle(t, height, period, phase):
        return height * np.sin(2 * np.pi * t / period + phase)

    t = np.sort(np.random.default_rng(0).uniform(0, 100, 80))
    y = cycle(t, 2, 9.6, 1) + np.random.default_rng(1).normal(0, 0.1, 80)
    periods = [nlqn.curve_fit(cycle, t, y, [1, 12, 0], rng=seed)[0][1] for seed in range(8)]
    assert np.mean(np.isclose(periods, 9.6, rtol=0.01)) > 0.7
    assert not np.isclose(periods, -9.6, rtol=0.01).any()

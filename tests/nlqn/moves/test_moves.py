import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nlqn
from problems.base import random_rotation
from problems.catalog import FUNCTIONS
from problems.transforms import moved


def solve(name, n, budget, reach=10.0, rotate=True, **options):
    rng = np.random.default_rng(7)
    plain = FUNCTIONS[name](n)
    rotation = random_rotation(n, rng) if rotate else None
    function = moved(plain, plain.minimizer, rng.uniform(-reach / 2, reach / 2, n), rotation)
    return nlqn.minimize(
        lambda x: function.value(x.T),
        rng.uniform(-reach, reach, n),
        jac=lambda x: function.gradient(x.T).T,
        vectorized=True,
        budget=budget,
        target=function.minimum + 1e-8,
        rng=rng,
        **{"sigma0": reach} | options,
    )


@pytest.mark.parametrize(
    ("name", "budget", "reach"),
    [
        ("rcigar", 2000, 10),
        ("rastrigin", 2000, 10),
        ("ackley", 5000, 30),
        ("levy", 8000, 10),
        ("salomon", 5000, 10),
        ("rosenbrock", 25_000, 10),
    ],
)
def test_solves_rotated_and_shifted_problems_in_50_dimensions(name, budget, reach):
    assert solve(name, 50, budget, reach).success


@pytest.mark.parametrize("part", ["values", "growth"])
def test_rastrigin_cigar_needs_both_values_and_growth(part):
    assert solve("rcigar", 50, 2000, without=[part]).fun > 1e-3


def test_hops_solve_a_problem_whose_trend_misleads():
    assert solve("schwefel", 8, 40_000, reach=250, bounds=[(-500, 500)] * 8).success


def test_rastrigin_cigar_falls_within_its_box():
    assert solve("rcigar", 30, 15_000, bounds=[(-10, 10)] * 30).success


def test_limited_memory_model_solves_a_large_problem():
    assert solve("rcigar", 600, 12_000, rotate=False).success


def test_limited_memory_model_keeps_to_bounds_and_steps_round_nan():
    rastrigin, widest = FUNCTIONS["rastrigin"](600), []

    def fun(x):
        widest.append(np.abs(x).max())
        return np.where(x[0] + x[1] > 25, np.nan, rastrigin.value(x.T))

    x0 = np.random.default_rng(0).uniform(-10, 10, 600)
    options = {"bounds": [(-20, 20)] * 600, "budget": 3000, "vectorized": True, "rng": 0}
    result = nlqn.minimize(fun, x0, jac=lambda x: rastrigin.gradient(x.T).T, **options)
    assert max(widest) <= 20
    assert result.fun < rastrigin.value(np.round(x0)) / 10  # Far below the nearest minimum.


@pytest.mark.parametrize("k", [1, 6, 200])
def test_any_sample_size_works(k):
    assert solve("rastrigin", 5, 20_000, k=k).success


def test_result_does_not_depend_on_the_units_of_x_and_f():
    function, x0 = FUNCTIONS["levy"](6), np.arange(6.0) - 8

    def run(length, height):  # Powers of two change no rounding.
        return nlqn.minimize(
            lambda x: height * function.value(x / length),
            length * x0,
            jac=lambda x: height / length * function.gradient(x / length),
            sigma0=5 * length,
            budget=300,
            rng=0,
        )

    assert_array_equal(run(2.0**-20, 2.0**40).x, 2.0**-20 * run(1, 1).x)

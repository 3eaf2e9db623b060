import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nlqn
from problems.base import random_rotation
from problems.catalog import FUNCTIONS
from problems.transforms import moved

ALL_BUT_THE_TREND = ["hops", "coordinate_search", "starts"]


def solve(name, n, budget, reach=10.0, rotate=True, seed=7, **options):
    rng = np.random.default_rng(seed)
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
    assert solve("rcigar", 50, 2000).success
    assert solve("rcigar", 50, 2000, without=[part]).fun > 1e-3


def solved(seeds, *arguments, **options):
    return sum(solve(*arguments, seed=seed, **options).success for seed in range(seeds))


def test_hops_go_down_a_funnel_that_starts_do_not():
    assert solved(5, "ackley", 5, 3000, 30, without=["trend", "coordinate_search"]) >= 3


def test_coordinate_search_solves_a_separable_problem():
    assert solved(12, "styblinski_tang", 30, 4000, 4, rotate=False, without=["trend"]) >= 6


def test_a_scan_crosses_the_rings_that_hold_the_trend_up():
    assert solved(30, "salomon", 30, 1500, without=ALL_BUT_THE_TREND) >= 18


def test_screening_starts_a_descent_at_the_lowest_of_its_samples(ripples):
    lowest, sloped = [], set()

    def fun(x):
        values = ripples.value(x.T)
        lowest.extend([x[:, values.argmin()].tobytes()] * (len(values) == 16))
        return values

    def jac(x):
        sloped.add(x[:, 0].tobytes())
        return ripples.gradient(x)

    options = {"bounds": [(-5, 5)] * 3, "vectorized": True, "budget": 2000, "rng": 0}
    nlqn.minimize(fun, [4, 4, 4], jac=jac, without=["trend", "coordinate_search"], **options)
    assert len(sloped.intersection(lowest)) >= max(len(lowest) - 1, 5)


def test_rastrigin_cigar_falls_within_its_box():
    assert solve("rcigar", 30, 15_000, bounds=[(-10, 10)] * 30).success


def test_a_funnel_within_its_box_is_not_taken_for_a_bowl():
    assert solved(10, "ackley", 50, 2500, 30, bounds=[(-30, 30)] * 50) >= 8


def test_limited_memory_model_solves_a_large_problem():
    result = solve("rcigar", 600, 12_000, rotate=False)
    assert result.success
    assert result.njev < result.nfev / 2  # A dense model takes a gradient for each value.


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
    assert solve("rastrigin", 5, 20_000, k=k, without=ALL_BUT_THE_TREND).success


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


def test_hops_by_factors_find_a_well_decades_from_the_start():
    """Two of four rates are off, one up and one down, and the start has a basin of its own."""

    def wells(x):
        u = np.log(x + 1e-30)
        deep = 3 * np.exp(-0.4 * ((u - np.log([1, 1, 0.02, 40])) ** 2).sum())
        return (u * u).sum() / 30 - deep

    options = {
        "bounds": [(0, None)] * 4,
        "budget": 2500,
        "without": ["coordinate_search", "starts"],
    }
    found = [nlqn.minimize(wells, np.ones(4), **options, rng=seed).fun for seed in range(8)]
    assert sum(value < -1 for value in found) >= 5


def test_descents_that_are_given_up_early_do_not_make_a_long_valley_rugged():
    circuit = FUNCTIONS["transistor"](9)
    options = {"jac": circuit.gradient, "bounds": [(-10, 10)] * 9, "budget": 3000}
    agreeing = 0
    for seed in range(16):
        x0 = np.random.default_rng(seed).uniform(-10, 10, 9)
        ends = [
            nlqn.minimize(circuit.value, x0, rng=seed, without=parts, **options)
            for parts in ([], ["evolution"])
        ]
        agreeing += ends[0].nit == ends[1].nit
    assert agreeing >= 6

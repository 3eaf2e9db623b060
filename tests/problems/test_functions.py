import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.constants import golden
from scipy.optimize import minimize, rosen

from problems.applications.coating import GLASS_INDEX, HIGH_INDEX, LOW_INDEX, WAVELENGTHS, Stack
from problems.base import random_rotation
from problems.catalog import FUNCTIONS
from problems.transforms import moved

REACH = {"schwefel": 600, "coating": 250, "siam": 1.5, "griewank_rosenbrock": 1.5}
REACH |= {"transistor": 1, "protein": 1, "packing": 0.5}
DIMS = {"siam": 2, "transistor": 9, "protein": 11, "sensors": 10, "packing": 20, "strassen": 84}
WITH_MINIMIZER = [
    name for name, build in FUNCTIONS.items() if build(DIMS.get(name, 6)).minimizer is not None
]


def sample(name, rng, count=4):
    n = DIMS.get(name, 6)
    return FUNCTIONS[name](n), REACH.get(name, 5) * rng.uniform(-1, 1, (count, n))


def assert_gradient(function, points):
    for x, gradient in zip(points, function.gradient(points), strict=True):
        steps = 1e-6 * np.eye(len(x))
        numerical = (function.value(x + steps) - function.value(x - steps)) / 2e-6
        assert_allclose(gradient, numerical, atol=1e-5 * np.abs(gradient).max() + 1e-8)


@pytest.mark.parametrize("name", FUNCTIONS)
@settings(max_examples=10)
@given(seed=st.integers(0, 2**32 - 1))
def test_gradient_matches_differences_and_batches_match_points(name, seed):
    function, points = sample(name, np.random.default_rng(seed))
    assert_gradient(function, points)
    assert_allclose(function.value(points), [function.value(x) for x in points], rtol=1e-12)
    assert_allclose(function.gradient(points), [function.gradient(x) for x in points], rtol=1e-9)


@pytest.mark.parametrize("name", WITH_MINIMIZER)
def test_known_minimum_also_after_rotation_and_shift(name):
    rng = np.random.default_rng(0)
    plain, points = sample(name, rng, 2000)
    destination = points[0] / 2
    turned = moved(plain, plain.minimizer, destination, random_rotation(len(destination), rng))
    assert_allclose(turned.minimizer, destination)
    for function in (plain, turned):
        assert function.value(function.minimizer) == pytest.approx(function.minimum, abs=1e-12)
        assert_allclose(function.gradient(function.minimizer), 0, atol=1e-9)
        assert function.value(points).min() > function.minimum
    assert_gradient(turned, destination + points[1:3] / 2)


def test_values_match_the_formulas_as_printed():
    x = np.random.default_rng(0).uniform(-10, 10, 5)
    w, norm, pi = 1 + (x - 1) / 4, np.linalg.norm(x), np.pi
    printed = {
        "levy": np.sin(pi * w[0]) ** 2
        + (w[-1] - 1) ** 2 * (1 + np.sin(2 * pi * w[-1]) ** 2)
        + np.sum((w[:-1] - 1) ** 2 * (1 + 10 * np.sin(pi * w[:-1] + 1) ** 2)),
        "salomon": 1 - np.cos(12 * pi * norm) + 3 / 5 * norm,
        "rcigar": 50 + x**2 @ [1, 25.75, 50.5, 75.25, 100] - 10 * np.cos(20 * pi * x).sum(),
        "rastrigin": 50 + x @ x - 10 * np.cos(2 * pi * x).sum(),
        "ackley": 20 + np.e - 20 * np.exp(-0.2 * norm / 5**0.5) - np.exp(np.cos(2 * pi * x).mean()),
        "griewank": 1 + x @ x / 4000 - np.prod(np.cos(x / np.sqrt([1, 2, 3, 4, 5]))),
        "schwefel": 5 * 418.9828872724338 - x @ np.sin(np.sqrt(np.abs(x))),
        "rosenbrock": rosen(x),
    }
    for name, value in printed.items():
        assert FUNCTIONS[name](5).value(x) == pytest.approx(value, rel=1e-12), name


@pytest.mark.filterwarnings("error")
def test_siam_overflows_quietly():
    siam, far = FUNCTIONS["siam"](2), np.array([0.0, 800.0])
    assert np.isnan(siam.value(far))
    assert np.isnan(siam.gradient(far)[1])


def test_relaxed_icosahedron_has_the_published_energy():
    corners = [np.roll([0, a, b * golden], i) for a in (-1, 1) for b in (-1, 1) for i in range(3)]
    cluster = FUNCTIONS["lennard_jones"](39)
    start = 0.57 * np.ravel([[0, 0, 0], *corners])
    assert minimize(cluster.value, start, jac=cluster.gradient).fun == pytest.approx(
        cluster.minimum, abs=1e-6
    )


def test_electrons_on_an_icosahedron_have_the_published_energy():
    corners = [np.roll([0, a, b * golden], i) for a in (-1, 1) for b in (-1, 1) for i in range(3)]
    sphere = FUNCTIONS["thomson"](36)
    assert sphere.value(np.ravel(corners)) == pytest.approx(sphere.minimum, abs=1e-8)


def test_the_transistors_published_solution_solves_its_equations():
    transistor, published = FUNCTIONS["transistor"](9), [0.9, 0.45, 1, 2, 8, 8, 5, 1, 2]
    assert transistor.value(np.array(published)) < 1e-6


def test_relaxed_truncated_octahedron_has_the_published_energy():
    grid = np.indices((5, 5, 5)).reshape(3, -1).T - 2
    sites = grid[(grid.sum(axis=1) % 2 == 1) & ((grid**2).sum(axis=1) <= 5)]
    cluster = FUNCTIONS["lennard_jones"](sites.size)
    relaxed = minimize(cluster.value, 0.78 * sites.ravel(), jac=cluster.gradient)
    assert relaxed.fun == pytest.approx(cluster.minimum, abs=1e-6)


@pytest.mark.parametrize("periods", [0, 1, 4])
def test_quarter_wave_stack_has_the_textbook_reflectance(periods):
    indices = np.array([HIGH_INDEX, LOW_INDEX] * periods + [HIGH_INDEX])
    admittance = (HIGH_INDEX / LOW_INDEX) ** (2 * periods) * HIGH_INDEX**2 / GLASS_INDEX
    reflectance = Stack(WAVELENGTHS[3] / 4 / indices).reflectance[3]
    assert reflectance == pytest.approx(((1 - admittance) / (1 + admittance)) ** 2)

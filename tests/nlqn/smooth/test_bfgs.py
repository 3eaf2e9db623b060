"""What one descent costs, against the theory and against SciPy."""

import contextlib

import numpy as np
import pytest
from scipy.optimize import minimize

import nlqn


def valley(n, condition, seed):
    """Return a rotated quadratic, its gradient and a start."""
    rng = np.random.default_rng(seed)
    axes = np.linalg.qr(rng.standard_normal((n, n)))[0]
    hessian, best = axes * np.geomspace(1, condition, n) @ axes.T, rng.uniform(-3, 3, n)
    return (
        lambda x: (x - best) @ hessian @ (x - best) / 2,
        lambda x: hessian @ (x - best),
        rng.uniform(-5, 5, n),
    )


class Solved(Exception):
    pass


def cost(solver, fun, jac, x0, **options):
    """Count the calls until the first value below 1e-6."""
    calls = []

    def counted(x):
        calls.append(value := fun(x))
        if value < 1e-6:
            raise Solved
        return value

    with contextlib.suppress(Solved):
        solver(counted, x0, jac=jac and (lambda x: calls.append(1) or jac(x)), **options)
        return np.inf
    return len(calls)


@pytest.mark.parametrize("n", [5, 20, 60])
@pytest.mark.parametrize("condition", [1e3, 1e7])
def test_a_quadratic_takes_about_n_steps_however_stiff_it_is(n, condition):
    fun, jac, x0 = valley(n, condition, 0)
    result = nlqn.minimize(fun, x0, jac=jac, sigma0=5, target=1e-8, rng=0)
    assert result.success
    assert result.njev < 1.5 * n + 10


@pytest.mark.parametrize("has_gradient", [True, False])
@pytest.mark.parametrize("bounds", [None, [(-5, 5)] * 15])
def test_a_valley_costs_about_what_scipys_best_method_takes(bounds, has_gradient):
    ratios = []
    for seed in range(4):
        fun, jac, x0 = valley(15, 1e4, seed)
        given = fun, jac if has_gradient else None, x0
        methods = ["SLSQP", "L-BFGS-B"] + ["BFGS"] * (bounds is None)
        best = min(cost(minimize, *given, method=m, bounds=bounds, tol=1e-14) for m in methods)
        ratios.append(cost(nlqn.minimize, *given, bounds=bounds, sigma0=5, rng=0) / best)
    assert 0.3 < np.mean(ratios) < 1.25


@pytest.mark.parametrize("seed", range(3))
def test_differences_find_the_bottom_of_a_narrow_and_lopsided_valley(seed):
    rng = np.random.default_rng(seed)
    axes, weights = np.linalg.qr(rng.standard_normal((8, 8)))[0], np.geomspace(1, 1e6, 8)

    def fun(x):
        z = axes @ (x - 1)
        return 50 + weights @ (np.where(z > 0, 1.2, 1) * z * z)

    assert nlqn.minimize(fun, rng.uniform(-5, 5, 8), sigma0=5, budget=2500, rng=0).fun < 50 + 1e-6


def test_values_correct_the_curvature_where_it_fades(monkeypatch):
    def calls():
        x0 = np.random.default_rng(0).uniform(-5, 5, 6)
        options = {"jac": lambda x: 4 * (x - 1) ** 3, "sigma0": 3, "target": 1e-16, "rng": 0}
        return nlqn.minimize(lambda x: np.sum((x - 1) ** 4), x0, **options).njev

    corrected = calls()
    monkeypatch.setattr("nlqn.smooth.tuning.STIFFENING", 1)
    assert corrected < 0.8 * calls()

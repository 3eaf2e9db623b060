import numpy as np
import pytest
from numpy.testing import assert_allclose

import nlqn
from nlqn.paper.parts import next_sigma

HESSIAN = np.array([[4.0, 1.0, 0.0], [1.0, 30.0, 2.0], [0.0, 2.0, 1.0]])
MINIMIZER = np.array([1.0, -2.0, 3.0])


def quadratic(x):
    return (x - MINIMIZER) @ HESSIAN @ (x - MINIMIZER) / 2


def gradient(x):
    return HESSIAN @ (x - MINIMIZER)


def run(fun=quadratic, x0=(9, 9, 9), **options):
    defaults = {"jac": gradient, "variant": "paper", "rng": 0, "callback": lambda x: True}
    return nlqn.minimize(fun, x0, **defaults | options)


@pytest.mark.parametrize("sigma0", [1e-2, 1, 100])
def test_one_iteration_solves_a_quadratic_with_3n_gradients_and_42_values(sigma0):
    result = run(sigma0=sigma0)
    assert_allclose(result.x, MINIMIZER, atol=1e-8)
    assert (result.nit, result.nfev, result.njev) == (1, 1 + 42, 9)


def test_line_search_tries_the_papers_points():
    seen = []
    run(lambda x: seen.append(x) or quadratic(x))
    x0, lengths = seen[0], 1.2 ** np.arange(-10, 11)[:, None]
    assert_allclose(seen[1:22], x0 + lengths * (MINIMIZER - x0), atol=1e-9)
    assert_allclose(seen[22:], x0 - lengths * gradient(x0), atol=1e-8)


@pytest.mark.parametrize(
    ("sigma", "length", "expected"),
    [(1, 0, 0.5), (1, 1.5, 1), (1, 2, 1), (1, 6, 3), (1e-5, 1, 10), (1e-5, 0, 5), (1e-5, 30, 15)],
)
def test_scaling(sigma, length, expected):
    assert next_sigma(10, sigma, np.array([0, length]), shrink=0.5, tol=1e-4) == expected


@pytest.mark.parametrize(("keep_current", "moves"), [(True, False), (False, True)])
def test_only_the_printed_rule_moves_uphill(keep_current, moves):
    steps = []
    run(
        x0=MINIMIZER,
        jac=lambda x: gradient(x) + 1,
        keep_current=keep_current,
        scaling=lambda sigma0, sigma, step: steps.append(step) or sigma,
    )
    assert steps[0].any() == moves


def test_sampler_and_line_search_can_be_replaced():
    sampled = []

    def half_step(f, newton, descent, x):
        candidates = np.column_stack([x + newton / 2, x - newton])
        return candidates[:, np.argmin(f(candidates))]

    result = run(
        jac=lambda x: sampled.append(x) or gradient(x),
        sigma0=2,
        k=4,
        sampler=lambda rng, n, k: np.eye(n, k),
        linesearch=half_step,
    )
    assert_allclose(sampled, 9 + 2 * np.eye(4, 3))
    assert_allclose(result.x, (9 + MINIMIZER) / 2)


def test_a_size_beyond_dense_matrices_is_refused_with_the_way_out():
    with pytest.raises(ValueError, match=r"5,000.*variant='adaptive'"):
        run(x0=np.zeros(5001))

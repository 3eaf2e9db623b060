import numpy as np
import pytest
from numpy.testing import assert_allclose

import nlqn
from nlqn import paper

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
    assert paper.scaling(10, sigma, np.array([0, length])) == expected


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


def rippled(x):
    return quadratic(x) + np.sum(np.cos(5 * x))


def long_run(**options):
    terms = {"jac": lambda x: gradient(x) - 5 * np.sin(5 * x), "callback": None, "budget": 2000}
    return run(rippled, **terms | options)


@pytest.mark.parametrize("name", ["sampler", "model", "linesearch", "scaling"])
@pytest.mark.parametrize("bounds", [None, [(2, 10), (-9, 10), (0, 30)]])
def test_a_part_that_only_wraps_the_papers_gives_the_same_run_at_the_same_cost(name, bounds):
    calls = []

    def wrapper(*arguments):
        calls.append(1)
        return getattr(paper, name)(*arguments)

    wrapped, plain = long_run(bounds=bounds, **{name: wrapper}), long_run(bounds=bounds)
    assert np.array_equal(wrapped.history, plain.history)
    assert len(calls) >= wrapped.nit == plain.nit > 30


def test_a_model_gets_columns_and_a_counted_function_and_sets_the_directions():
    def model(f, x, offsets, gradients):
        assert_allclose(gradients, HESSIAN @ ((x - MINIMIZER)[:, None] + offsets))
        assert f(x) == quadratic(x)
        assert f(x[:, None] + offsets).shape == (5,)
        lopsided = 2 * HESSIAN + np.triu(HESSIAN, 1) - np.tril(HESSIAN, -1)
        return lopsided, gradient(x)

    result = run(model=model, k=5, steps=0)
    assert_allclose(result.x, (9 + MINIMIZER) / 2)
    assert (result.nfev, result.njev) == (1 + 6 + 2, 5)


def test_an_infinite_sample_is_left_out_of_the_fit():
    def from_the_origin(rng, n, k):  # As an unscrambled Sobol sequence begins.
        return np.column_stack([np.full(n, -np.inf), paper.sampler(rng, n, k - 1)])

    with np.errstate(invalid="ignore"):
        assert_allclose(run(sampler=from_the_origin).x, MINIMIZER)


def test_each_run_makes_one_instance_of_a_class():
    made = []

    class Halving:
        def __init__(self):
            self.calls = 0
            made.append(self)

        def __call__(self, sigma0, sigma, step):
            self.calls += 1
            return sigma / 2

    iterations = [long_run(scaling=Halving, budget=budget).nit for budget in (200, 500)]
    assert [instance.calls for instance in made] == iterations


def test_a_part_cannot_spoil_the_run_by_changing_its_arguments():
    def spoiling(part):
        def call(*arguments):
            returned = part(*[a.copy() if isinstance(a, np.ndarray) else a for a in arguments])
            for argument in arguments[1:]:
                argument *= 0
            return returned

        return call

    spoilt = long_run(model=spoiling(paper.model), linesearch=spoiling(paper.linesearch))
    assert_allclose(spoilt.history[:20], long_run().history[:20])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": lambda f, x, d, g: np.eye(3)}, r"model must return the pair \(H, b\)"),
        ({"model": lambda f, x, d, g: (x, np.eye(3))}, r"shape \(3, 3\) for H, not \(3,\)"),
        ({"model": lambda f, x, d, g: f(d.T)}, r"f takes shape \(3,\) or \(3, m\), not \(9, 3\)"),
        ({"sampler": lambda rng, n, k: np.ones((k, n))}, r"sampler must return shape \(3, 9\)"),
        ({"model": "mine"}, "model must be a function or a class"),
        ({"steps": -1}, "steps must be a whole number of at least 0"),
        ({"steps": 10**9}, "steps is limited"),
        ({"step_factor": 1}, "step_factor must be a number above 1"),
    ],
)
def test_a_faulty_part_or_number_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        run(**options)

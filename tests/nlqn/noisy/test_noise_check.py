import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import nlqn

DRAWS = np.random.default_rng(0)
X0 = [-1.2, 1.0, 0.5]


@pytest.fixture(autouse=True)
def same_draws_in_any_order():
    DRAWS.bit_generator.state = np.random.PCG64(0).state


@pytest.mark.parametrize(
    ("fun", "jac", "x0"),
    [
        (lambda x: rosen(x) + 1e-3 * DRAWS.normal(), rosen_der, X0),
        (lambda x: rosen(x) + 0.1 * DRAWS.normal(), None, X0),
        (lambda x: rosen(x) * (1 + 0.01 * DRAWS.normal()), rosen_der, X0),
        (lambda x: rosen(x) + 1e7 + DRAWS.normal(), rosen_der, X0),
        (lambda x: np.float32(rosen(x) + 0.1 * DRAWS.normal()), rosen_der, X0),
        (lambda x: rosen(x) + DRAWS.binomial(1000, 0.5) / 1000, rosen_der, X0),
        (rosen, lambda x: rosen_der(x) + 100 * DRAWS.normal(size=3), X0),
    ],
    ids=["small", "no gradient", "relative", "offset", "single", "shots", "gradient"],
)
def test_noise_is_warned_of_once_by_the_option_s_name(fun, jac, x0):
    with pytest.warns(RuntimeWarning, match="noisy=True") as caught:
        result = nlqn.minimize(fun, x0, jac=jac, budget=3000, rng=0)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert "noisy=True" in result.message
    assert np.isnan(result.fun_error)


def test_a_huge_first_value_does_not_hide_it(ripples):
    def fun(x):
        return ripples.value(x) + 1e15 * (x[0] == 4) + 0.01 * DRAWS.normal()

    options = {"jac": ripples.gradient, "sigma0": 3, "budget": 1500}
    with pytest.warns(RuntimeWarning, match="noisy=True"):
        results = [nlqn.minimize(fun, [4.0, 3.0], rng=seed, **options) for seed in range(8)]
    assert sum("noisy=True" in result.message for result in results) >= 4


def shuffled_sum(x, dtype):
    """Its rounding changes from call to call, as that of a parallel sum does."""
    terms = np.r_[(x - 1) ** 2, np.linspace(-3, 3, 50)].astype(dtype)
    return DRAWS.permutation(terms).sum()


@pytest.mark.filterwarnings("error", "ignore:.*noisy=True")
@pytest.mark.parametrize(
    "fun",
    [
        lambda x: shuffled_sum(x, "f8"),
        lambda x: shuffled_sum(x, "f4"),
        lambda x: float(shuffled_sum(x, "f4")) + 100.1,
        lambda x: np.sum((x - 1) ** 2) if DRAWS.random() < 0.7 else np.nan,
    ],
    ids=["double", "single", "single within", "failures"],
)
def test_rounding_and_failures_are_no_noise(fun):
    options = {"jac": lambda x: 2 * (x - 1), "budget": 1500}
    errors = [nlqn.minimize(fun, X0, rng=seed, **options).fun_error for seed in range(12)]
    # Single precision near 0 passes for noise in one run of 30.
    assert errors.count(0) >= (9 if isinstance(fun(np.ones(3)), np.float32) else 12)

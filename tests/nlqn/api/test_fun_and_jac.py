"""A value alone counts 1, and a value with its gradient 2."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import nlqn

pytestmark = pytest.mark.filterwarnings("error")
X0 = [4.0, -3.0, 2.5]


class Simulation:
    def __init__(self, ripples):
        self.ripples, self.alone, self.joint = ripples, 0, 0

    def fun(self, x, shift=0):
        self.alone += np.size(x[0])
        return self.ripples.value(x.T - shift)

    def both(self, x, shift=0):
        self.joint += np.size(x[0])
        return self.ripples.value(x.T - shift), self.ripples.gradient(x.T - shift).T


@pytest.fixture
def model(ripples):
    return Simulation(ripples)


@pytest.mark.parametrize("budget", [2, 3, 8, 61, 900])
@pytest.mark.parametrize("options", [{}, {"vectorized": True}, {"workers": map}], ids=str)
def test_counts_are_true_and_the_budget_is_strict(minimize, model, budget, options):
    result = minimize(model.fun, X0, fun_and_jac=model.both, budget=budget, **options)
    assert (result.nfev, result.njev) == (model.alone + model.joint, model.joint)
    assert 0 < result.nfev + result.njev <= budget


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"batch_size": 5},
        {"bounds": [(-5, 5), (-3, 2), (0, None)]},
        {"constraints": optimize.LinearConstraint([1, 1, 1], 5.1, 5.1)},
    ],
    ids=lambda options: " ".join(options),
)
def test_it_finds_the_minimum_with_both_kinds_of_call(model, options):
    result = nlqn.minimize(
        model.fun, X0, (1,), fun_and_jac=model.both, sigma0=5, budget=2000, rng=0, **options
    )
    assert min(model.alone, model.joint) > 20
    assert_allclose(result.x, 1.7, atol=1e-6)
    assert_array_equal(result.jac, model.both(result.x, 1)[1])


def test_a_descent_pays_for_no_value_twice():
    def never(x):
        raise AssertionError("a descent has no use for a value alone")

    result = nlqn.minimize(
        never,
        [-1.2, 1],
        fun_and_jac=lambda x: (optimize.rosen(x), optimize.rosen_der(x)),
        sigma0=2,
        target=1e-10,
    )
    assert result.nfev == result.njev < 60


def test_it_passes_through_scipy(model, assert_same):
    options = {"fun_and_jac": model.both, "budget": 300, "rng": 0}
    through = optimize.minimize(model.fun, X0, method=nlqn.minimize, options=options)
    assert_same(through, nlqn.minimize(model.fun, X0, **options))


def test_a_checkpoint_cut_within_a_joint_call_goes_on(minimize, model, tmp_path, assert_same):
    path, options = tmp_path / "run.ckpt", {"fun_and_jac": model.both, "budget": 90}
    unbroken = minimize(model.fun, X0, **options)
    assert_same(minimize(model.fun, X0, checkpoint=path, **options), unbroken)
    whole = path.read_bytes()
    for size in range(len(whole) // 2, len(whole) // 2 + 150, 11):
        path.write_bytes(whole[:size])
        for _ in range(2):  # The mended file must replay as well.
            model.joint = 0
            assert_same(minimize(model.fun, X0, checkpoint=path, **options), unbroken)
        assert model.joint <= 2  # These check the gradient.


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fun_and_jac": True}, "fun_and_jac must be a function"),
        ({"fun_and_jac": sum, "jac": sum}, "only one"),
        ({"fun_and_jac": sum}, "fun_and_jac must return the pair"),
        ({"fun_and_jac": lambda x: (1.0, x[:2])}, r"fun_and_jac must .* shape \(3,\)"),
        ({"fun_and_jac": lambda x: (x, 1.0)}, "fun_and_jac must return one value"),
    ],
)
def test_mistakes_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        nlqn.minimize(sum, X0, **options)


def test_no_point_of_a_joint_function_is_paid_for_again_by_its_descent(ripples):
    seen = []
    nlqn.minimize(
        lambda x: seen.append(tuple(x)) or ripples.both(x),
        X0,
        jac=True,
        budget=1000,
        without=["trend"],
        rng=0,
    )
    assert len(set(seen)) > 0.98 * len(seen)

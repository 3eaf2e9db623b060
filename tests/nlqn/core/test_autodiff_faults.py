"""Where a framework would round the data, give NaN, or miss a part of the gradient."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

import nlqn

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
U = np.linspace(0, 4, 30)
NOISE = np.random.default_rng(0).normal(0, 0.01, 30)


@pytest.fixture(params=["jax", pytest.param("torch", marks=pytest.mark.slow)])
def framework(request):
    with jax.enable_x64(False):
        yield request.param, jnp if request.param == "jax" else pytest.importorskip("torch")


def test_dates_keep_their_digits(framework):
    name, xp = framework
    y, start = 2 * np.exp(-((U - 1.7) ** 2)) + NOISE, [1, 2_459_001.0]
    found = nlqn.curve_fit(
        lambda t, a, t0: a * xp.exp(-((t - t0) ** 2)), 2_459_000 + U, y, start, jac=name, rng=0
    )[0]
    centred = scipy.optimize.curve_fit(lambda u, a, u0: a * np.exp(-((u - u0) ** 2)), U, y)[0]
    assert_allclose(found - [0, 2_459_000], centred, rtol=1e-5)
    assert jnp.ones(1).dtype == np.float32


def test_points_with_nan_are_omitted_from_the_frameworks_arrays(framework):
    name, xp = framework
    x, y = (
        xp.asarray(np.where(np.arange(30) == gap, np.nan, v)) for gap, v in ((3, U), (9, 2 * U))
    )
    found = nlqn.curve_fit(lambda x, a: a * x, x, y, jac=name, nan_policy="omit", rng=0)[0]
    assert_allclose(found, 2, rtol=1e-6)


def test_differences_stand_in_where_the_chain_rule_gives_nan(framework):
    def stretched(t, height, lifetime, power):
        return height / (1 + (t / lifetime) ** power)

    y = stretched(U, 3, 1.2, 0.6) + NOISE
    theirs = scipy.optimize.curve_fit(stretched, U, y, [3, 1.2, 0.6])
    ours = nlqn.curve_fit(stretched, U, y, [1, 1, 0.5], jac=framework[0], rng=0)
    assert_allclose(ours[0], theirs[0], rtol=1e-3)
    assert_allclose(ours[1].diagonal(), theirs[1].diagonal(), rtol=1e-2)


def test_they_do_so_in_minimize_too(framework):
    name, xp = framework
    result = nlqn.minimize(
        lambda x: ((x - 2) ** 2).sum() + xp.sqrt(0 * x[0]), [0.5, 1], jac=name, budget=60, rng=0
    )
    assert_allclose(result.x, 2, atol=1e-2)


def test_complex_data_are_differentiated(framework):
    def arc(w, resistance, time):
        return resistance / (1 + 1j * w * time)

    found = nlqn.curve_fit(arc, U, arc(U, 4, 0.7), jac=framework[0], rng=0)[0]
    assert_allclose(found, [4, 0.7], rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("call", [nlqn.minimize, nlqn.least_squares])
@pytest.mark.parametrize("way", ["copy_", "data", "state_dict", "vector", "functional_call"])
def test_weights_loaded_into_a_module_are_refused_with_the_cure(call, way):
    torch = pytest.importorskip("torch")
    layer, inputs = torch.nn.Linear(2, 1, bias=False).double(), torch.eye(2).double()

    def fun(x):
        weights = {"weight": x.reshape(1, 2)}
        if way == "copy_":
            with torch.no_grad():
                layer.weight.copy_(weights["weight"])
        elif way == "data":
            layer.weight.data = weights["weight"]
        elif way == "state_dict":
            layer.load_state_dict(weights)
        elif way == "vector":
            torch.nn.utils.vector_to_parameters(x, layer.parameters())
        given = weights if way == "functional_call" else {}
        misses = torch.func.functional_call(layer, given, inputs).ravel() - 3 + 1e-6 * x
        return misses.square().sum() if call is nlqn.minimize else misses

    if way == "functional_call":
        assert_allclose(call(fun, [1.0, 2], jac="torch", budget=200, rng=0).x, 3, rtol=1e-5)
    else:
        with pytest.raises(ValueError, match="functional_call"):
            call(fun, [1.0, 2], jac="torch", budget=200, rng=0)

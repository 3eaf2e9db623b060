import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import nlqn

OPTIONS = {"x0": np.full(6, 4.0), "sigma0": 5, "budget": 3000, "rng": 0}
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(("is_double", "gap"), [(True, 1e-12), (False, 1e-5)])
def test_jax_compiles_two_shapes_each_of_value_and_gradient(is_double, gap):
    traces = []

    def fun(x, centre):
        traces.append(x.dtype)
        return jnp.sum((x - centre) ** 2 + 20 * jnp.sin(jnp.pi * (x - centre)) ** 2)

    with jax.enable_x64(is_double):
        result = nlqn.minimize(fun, args=(0.7,), jac="jax", **OPTIONS)
    assert result.fun < gap
    assert len(traces) <= 4
    assert set(traces) == {np.dtype(float if is_double else np.float32)}


def test_jax_follows_a_python_branch():
    def fun(x):
        return (x[0] - 1) ** 2 if x[0] > 0 else 1 - 2 * x[0]

    assert nlqn.minimize(fun, [-3.0], jac="jax", budget=60, rng=0).x == pytest.approx([1], abs=1e-4)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("branches", [False, True])
def test_torch(dtype, branches):
    torch = pytest.importorskip("torch")
    weights = torch.eye(6, dtype=getattr(torch, dtype), requires_grad=True)

    def fun(x):
        z = weights @ x - 0.7
        if branches and z[0] > 100:
            return z @ z
        return torch.sum(z**2 + 20 * torch.sin(torch.pi * z) ** 2)

    assert nlqn.minimize(fun, jac="torch", **OPTIONS).fun < 1e-5
    assert weights.grad is None


@jax.custom_vjp
def through_numpy(x):
    return jnp.asarray(np.sum((np.asarray(x) - 1) ** 2))


@jax.custom_vjp
def called_back(x):
    return jax.pure_callback(lambda x: np.sum((np.asarray(x) - 1) ** 2), x[0], x)


through_numpy.defvjp(lambda x: (through_numpy(x), x), lambda x, up: (2 * up * (x - 1),))
called_back.defvjp(lambda x: (called_back(x), x), lambda x, up: (2 * up * (x - 1),))


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: np.inf if x.min() <= 0 else (x - jnp.log(x)).sum(),
        lambda x: 10**6 if x.min() <= 0 else (x - jnp.log(x)).sum(),
        lambda x: ((x[x > 0] - 1) ** 2).sum() + (1 - x[x <= 0]).sum(),
        lambda x: (jax.grad(lambda y: ((y - 1) ** 2).sum())(x) ** 2).sum(),
        through_numpy,
        called_back,
    ],
    ids=["inf", "whole number", "mask", "inner gradient", "NumPy", "callback"],
)
def test_jax_takes_what_its_plain_gradient_takes(fun):
    result = nlqn.minimize(fun, [3.0, 4], jac="jax", budget=100, rng=0)
    assert result.x == pytest.approx([1, 1], abs=1e-2)


@pytest.mark.parametrize("kind", ["inf", "constant", "mask", "inner gradient", "no_grad"])
def test_torch_takes_what_its_plain_gradient_takes(kind):
    torch = pytest.importorskip("torch")

    def bowl(x):
        return ((x - 1) ** 2).sum()

    fun = {
        "inf": lambda x: np.inf if x.min() <= 0 else (x - x.log()).sum(),
        "constant": lambda x: torch.tensor(1e6) if x.min() <= 0 else (x - x.log()).sum(),
        "mask": lambda x: bowl(x[x > 0]) + (1 - x[x <= 0]).sum(),
        "inner gradient": lambda x: bowl(torch.autograd.grad(x @ x / 2, x, create_graph=True)[0]),
        "no_grad": bowl,
    }[kind]
    with torch.set_grad_enabled(kind != "no_grad"):
        result = nlqn.minimize(fun, [3.0, 4], jac="torch", budget=600, rng=0)
    assert result.x == pytest.approx([1, 1], abs=1e-5)


def test_a_torch_value_without_a_graph_is_refused():
    pytest.importorskip("torch")
    with pytest.raises(ValueError, match="item"):
        nlqn.minimize(lambda x: (x @ x).item(), [3.0, 4], jac="torch")


@pytest.mark.parametrize("framework", ["jax", "torch"])
def test_single_precision_stays_within_the_bounds(framework):
    module, seen = pytest.importorskip(framework), []
    weights = jnp.array([1.0, -1]) if module is jax else module.tensor([1.0, -1])

    def fun(x):
        value = weights @ x
        seen.append((jax.lax.stop_gradient(x) if module is jax else x).tolist())
        return value

    with jax.enable_x64(False):  # The nearest singles are below 0.7 and above 1.1.
        result = nlqn.minimize(
            fun, [1, 1], jac=framework, bounds=[(0.7, 1.1)] * 2, budget=60, rng=0
        )
    assert 0.7 <= np.min(seen) < np.max(seen) <= 1.1
    assert result.x == pytest.approx([0.7, 1.1])


def test_the_users_own_error_is_not_taken_for_a_failure_to_compile():
    def fun(x):
        raise KeyError("no such layer")

    with pytest.raises(KeyError, match="no such layer"):
        nlqn.minimize(fun, [1.0], jac="jax")


def test_the_frameworks_are_imported_only_when_asked():
    code = "import sys, nlqn; sys.exit('jax' in sys.modules or 'torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("framework", ["jax", "torch"])
def test_the_value_that_comes_with_a_gradient_is_used(framework):
    pytest.importorskip(framework)
    passes = []

    def fun(x):
        if x[0] < np.inf:  # A branch, so that every pass runs this code.
            passes.append(1)
        return ((x - 1) ** 2).sum() + (x[0] - x[1]) ** 4

    result = nlqn.minimize(fun, [3.0, -2], jac=framework, sigma0=2, target=1e-5, rng=0)
    assert len(passes) == result.nfev == result.njev


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_torch_fits_a_model_with_weights_of_either_precision(dtype):
    import torch  # With the extra `dev`, a missing package is a failure and no skip.

    times = np.linspace(0, 10, 80)
    weights = torch.eye(len(times), dtype=getattr(torch, dtype))

    def wave(t, height, rate):
        return weights @ (height * torch.sin(rate * t))

    data = 2 * np.sin(7 * times)
    found = nlqn.curve_fit(wave, times, data, [1, 1], bounds=(0, 10), jac="torch", rng=0)[0]
    assert found == pytest.approx([2, 7], rel=1e-5)

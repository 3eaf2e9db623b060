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


def test_the_frameworks_are_imported_only_when_asked():
    code = "import sys, nlqn; sys.exit('jax' in sys.modules or 'torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

"""Ackley's function, with the gradient from JAX. It needs `pip install jax`."""

import jax
import jax.numpy as jnp
import numpy as np

import nlqn

jax.config.update("jax_enable_x64", True)  # Single precision would limit the final digits.


def ackley(x: jax.Array) -> jax.Array:
    cone = 20 * (1 - jnp.exp(-0.2 * jnp.sqrt(jnp.mean(x**2))))
    return cone + jnp.e - jnp.exp(jnp.mean(jnp.cos(2 * jnp.pi * x)))


x0 = np.random.default_rng(0).uniform(-30, 30, 20)
result = nlqn.minimize(ackley, x0, jac="jax", sigma0=30, target=1e-8, rng=0)
print(f"nlqn: {result.fun:.6f} after {result.nfev} calls")

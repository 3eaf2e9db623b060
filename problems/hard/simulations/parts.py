"""What the simulations are built from."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from problems.base import Function
from problems.drawn.parts import INNER, REACH, Confined
from problems.public.compiled import compiled
from problems.public.packages import jax_in_double_precision

jax = jax_in_double_precision()
jnp = jax.numpy

Traced = Any  # An array of JAX's, or a tuple of them.


def minimized(loss: Callable[[Traced], Traced], minimum: float | None = None) -> Function:
    def value(x: Traced) -> Traced:
        return loss(x / REACH)

    return Confined(compiled(value), compiled(jax.grad(value)), minimum)


def fitted(readings: Callable[[Traced], Traced], n: int, rng: Generator) -> Function:
    """The misfit to the readings at a random point, as a share of their variance."""
    data = compiled(readings)(rng.uniform(-INNER, INNER, n) / REACH)
    return minimized(lambda u: jnp.mean((readings(u) - data) ** 2) / data.var(), 0.0)


def trajectory(step: Callable[[Traced, Traced], Traced], state: Traced, inputs: Traced) -> Traced:
    """Return the states after each step, of which there is one for each row of `inputs`."""
    state = jax.tree.map(lambda part: jnp.asarray(part) + 0.0, state)
    return jax.lax.scan(lambda old, row: (step(old, row),) * 2, state, inputs)[1]


def midpoint(rates: Callable[[Traced, Traced], Traced], dt: float) -> Callable[..., Traced]:
    """Return a step of the explicit midpoint rule."""
    return lambda state, row: state + dt * rates(state + dt / 2 * rates(state, row), row)


def held(knots: Traced, steps: int) -> Traced:
    """Return the signal that keeps each knot for an equal share of the steps."""
    return knots[np.arange(steps) * len(knots) // steps]


def squared(z: Traced) -> Traced:
    return z.real**2 + z.imag**2


def ramp(depth: Traced, width: float) -> Traced:
    """max(depth, 0), rounded over this width."""
    return (depth + jnp.sqrt(depth**2 + width**2)) / 2

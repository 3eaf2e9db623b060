"""Families that break the method's premise of one symmetric quadratic bowl under a ripple.

Each is a non-negative trend plus a non-negative ripple, and both are 0 at the origin.
"""

import numpy as np

from problems.base import Array, Function
from problems.synthetic.paper import rippled_quadratic


def skewed(n: int) -> Function:
    """Not symmetric: Rastrigin's ripple on a bowl that is 10 times as steep where xᵢ > 0."""
    ripple = rippled_quadratic(np.zeros(n), 10, 2 * np.pi)

    def value(x: Array) -> Array:
        return (np.where(x > 0, 10, 1) * x * x).sum(axis=-1) + ripple.value(x)

    def gradient(x: Array) -> Array:
        return np.where(x > 0, 20, 2) * x + ripple.gradient(x)

    return Function(value, gradient, 0.0, np.zeros(n))


def logbowl(n: int) -> Function:
    """Not quadratic, and concave far out: 5 Σ log(1 + xᵢ²) under a ripple of period 1."""
    ripple = rippled_quadratic(np.zeros(n), 3, 2 * np.pi)

    def value(x: Array) -> Array:
        return 5 * np.log1p(x * x).sum(axis=-1) + ripple.value(x)

    def gradient(x: Array) -> Array:
        return 10 * x / (1 + x * x) + ripple.gradient(x)

    return Function(value, gradient, 0.0, np.zeros(n))


def funnels(n: int) -> Function:
    """Two funnels, after Lunacek: a wider one around (−4, …, −4) lies n/2 above the true one."""
    ripple = rippled_quadratic(np.zeros(n), 10, 2 * np.pi)

    def bowls(x: Array) -> tuple[Array, Array]:
        return (x * x).sum(axis=-1), n / 2 + 0.8 * ((x + 4) ** 2).sum(axis=-1)

    def value(x: Array) -> Array:
        return np.minimum(*bowls(x)) + ripple.value(x)

    def gradient(x: Array) -> Array:
        true, decoy = bowls(x)
        return np.where((true <= decoy)[..., None], 2 * x, 1.6 * (x + 4)) + ripple.gradient(x)

    return Function(value, gradient, 0.0, np.zeros(n))


def waves(n: int) -> Function:
    """Separable in no basis: a lopsided softplus bowl under 2n plane waves in fixed directions."""
    rng = np.random.default_rng(n)  # Part of the definition, and the same for every run.
    vectors = rng.standard_normal((2 * n, n))
    vectors *= rng.uniform(2, 6, (2 * n, 1)) / np.linalg.norm(vectors, axis=1, keepdims=True)

    def value(x: Array) -> Array:
        trend = x * x / 4 + 8 * (np.logaddexp(0, x + 1) - np.logaddexp(0, 1) - x / (1 + 1 / np.e))
        return trend.sum(axis=-1) + 4 * (np.sin(x @ vectors.T) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        trend = x / 2 + 4 * (np.tanh((x + 1) / 2) - np.tanh(0.5))
        return trend + 4 * np.sin(2 * (x @ vectors.T)) @ vectors

    return Function(value, gradient, 0.0, np.zeros(n))

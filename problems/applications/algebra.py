"""Systems of polynomial equations, as sums of squares."""

import numpy as np

from problems.base import Array, Function, require_dimension

PRODUCTS = 7
MEASUREMENTS_PER_VARIABLE = 2.5  # Two suffice for a unique answer, and few leave false minima.


def strassen(n: int) -> Function:
    """Brent's equations: multiply 2 × 2 matrices with seven products, as Strassen does."""
    require_dimension("strassen", n, 3 * 4 * PRODUCTS)
    wanted = np.einsum("jk,lm,ni->ijklmn", *[np.eye(2)] * 3).reshape(16, 4)

    def parts(x: Array) -> tuple[Array, Array, Array, Array, Array]:
        a, b, c = np.moveaxis(x.reshape(*x.shape[:-1], 3, 4, PRODUCTS), -3, 0)
        pairs = (a[..., :, None, :] * b[..., None, :, :]).reshape(*x.shape[:-1], 16, PRODUCTS)
        return a, b, c, pairs, pairs @ c.swapaxes(-1, -2) - wanted

    def value(x: Array) -> Array:
        return (parts(x)[-1] ** 2).sum(axis=(-1, -2))

    def gradient(x: Array) -> Array:
        a, b, c, pairs, error = parts(x)
        pull = (error @ c).reshape(*x.shape[:-1], 4, 4, PRODUCTS)
        by_a, by_b = (pull * b[..., None, :, :]).sum(-2), (pull * a[..., :, None, :]).sum(-3)
        return 2 * np.stack((by_a, by_b, error.swapaxes(-1, -2) @ pairs), axis=-3).reshape(x.shape)

    return Function(value, gradient, 0.0)


def phase_retrieval(n: int) -> Function:
    """Recover a signal from its squared Gaussian projections (Candès, Li and Soltanolkotabi)."""
    rng = np.random.default_rng(n)  # Part of the definition.
    truth = rng.uniform(-1, 1, n)
    vectors = rng.standard_normal((int(MEASUREMENTS_PER_VARIABLE * n), n)) / np.sqrt(n)
    intensities = (vectors @ truth) ** 2

    def value(x: Array) -> Array:
        return (((x @ vectors.T) ** 2 - intensities) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        projections = x @ vectors.T
        return 4 * ((projections**2 - intensities) * projections) @ vectors

    return Function(value, gradient, 0.0, truth)

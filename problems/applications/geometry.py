"""Points that must keep distances: sensors, circles and electrons."""

import numpy as np

from problems.base import Array, Function, require_dimension

ANCHORS = 0.45 * np.array([[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]])
NEIGHBOURS = 4
PACKED_DISTANCE = 0.4212795  # Just below the best for ten points (de Groot, Peikert and Würtz).
THOMSON_MINIMA = {12: 49.165253058, 37: 560.618887731}


def _separations(points: Array) -> tuple[Array, Array]:
    """Return the vectors between all points, shape (..., m, m, d), and their squared lengths."""
    apart = points[..., :, None, :] - points[..., None, :, :]
    return apart, (apart * apart).sum(axis=-1)


def _points(x: Array, dimensions: int) -> Array:
    return x.reshape(*x.shape[:-1], -1, dimensions)


def sensors(n: int) -> Function:
    """Locate n / 2 sensors in a square from their distances to near neighbours (Biswas and Ye)."""
    if n % 2 or n < 2 * NEIGHBOURS:
        raise ValueError(f"sensors needs an even dimension of at least {2 * NEIGHBOURS}, not {n}")
    truth = np.random.default_rng(n).uniform(-0.5, 0.5, n)  # Part of the definition.

    def with_anchors(x: Array) -> Array:
        anchors = np.broadcast_to(ANCHORS, (*x.shape[:-1], *ANCHORS.shape))
        return np.concatenate((_points(x, 2), anchors), axis=-2)

    _, wanted = _separations(with_anchors(truth))
    is_near = wanted <= np.sort(wanted, axis=1)[:, NEIGHBOURS, None]
    measured = is_near | is_near.T

    def value(x: Array) -> Array:
        return ((_separations(with_anchors(x))[1] - wanted) ** 2 * measured).sum(axis=(-1, -2)) / 2

    def gradient(x: Array) -> Array:
        apart, squares = _separations(with_anchors(x))
        forces = 4 * (((squares - wanted) * measured)[..., None] * apart).sum(axis=-2)
        return forces[..., : n // 2, :].reshape(x.shape)

    return Function(value, gradient, 0.0, truth)


def packing(n: int) -> Function:
    """The squared overlaps of ten equal circles, of the largest size that fits in a square."""
    require_dimension("packing", n, 20)
    others = 1 - np.eye(n // 2)

    def overlaps(x: Array) -> tuple[Array, Array]:
        apart, squares = _separations(_points(x, 2))
        return apart, np.maximum(1 - squares / PACKED_DISTANCE**2, 0) * others

    def value(x: Array) -> Array:
        return (overlaps(x)[1] ** 2).sum(axis=(-1, -2)) / 2

    def gradient(x: Array) -> Array:
        apart, overlap = overlaps(x)
        return (overlap[..., None] * apart).sum(axis=-2).reshape(x.shape) * (
            -4 / PACKED_DISTANCE**2
        )

    return Function(value, gradient, 0.0)


def thomson(n: int) -> Function:
    """The Coulomb energy of n / 3 electrons on a sphere, each given by a vector of any length."""
    if n % 3 or n < 6:
        raise ValueError(f"thomson needs 3 dimensions for each of at least 2 electrons, not {n}")
    no_self_energy = np.diag(np.full(n // 3, np.inf))

    @np.errstate(all="ignore")
    def inverse_distances(x: Array) -> tuple[Array, Array, Array]:
        lengths = np.linalg.norm(_points(x, 3), axis=-1, keepdims=True)
        units = _points(x, 3) / lengths
        return units, lengths, (2 - 2 * units @ units.swapaxes(-1, -2) + no_self_energy) ** -0.5

    def value(x: Array) -> Array:
        return inverse_distances(x)[2].sum(axis=(-1, -2)) / 2

    def gradient(x: Array) -> Array:
        units, lengths, inverse = inverse_distances(x)
        push = (inverse * inverse * inverse) @ units
        return ((push - units * (push * units).sum(axis=-1, keepdims=True)) / lengths).reshape(
            x.shape
        )

    return Function(value, gradient, THOMSON_MINIMA.get(n // 3))

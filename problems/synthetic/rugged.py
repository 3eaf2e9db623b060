"""Standard functions whose wells are uneven in depth and spacing."""

import numpy as np

from problems.base import Array, Function

STYBLINSKI_MINIMIZER = -2.903534027771177


def styblinski_tang(n: int) -> Function:
    """A quartic with two wells in each variable."""

    def value(x: Array) -> Array:
        return ((x * x - 16) * x * x + 5 * x).sum(axis=-1) / 2

    def gradient(x: Array) -> Array:
        return (2 * x * x - 16) * x + 2.5

    minimizer = np.full(n, STYBLINSKI_MINIMIZER)
    return Function(value, gradient, float(value(minimizer)), minimizer)


def schaffer(n: int) -> Function:
    """Schaffer's F7: rings that crowd together towards the minimum. Gradient 0 where undefined."""
    _require_two(n)

    def value(x: Array) -> Array:
        radii = np.hypot(x[..., :-1], x[..., 1:])
        return ((np.sqrt(radii) * (1 + np.sin(50 * radii**0.2) ** 2)).sum(axis=-1) / (n - 1)) ** 2

    def gradient(x: Array) -> Array:
        radii = np.hypot(x[..., :-1], x[..., 1:])
        angles = 50 * radii**0.2
        rates = (1 + np.sin(angles) ** 2) / 2 + 0.2 * angles * np.sin(2 * angles)
        rates /= (radii + (radii == 0)) ** 1.5
        slope = np.zeros(x.shape)
        slope[..., :-1] = rates * x[..., :-1]
        slope[..., 1:] += rates * x[..., 1:]
        return 2 * np.sqrt(value(x))[..., None] / (n - 1) * slope

    return Function(value, gradient, 0.0, np.zeros(n))


def griewank_rosenbrock(n: int) -> Function:
    """Griewank's function of each of Rosenbrock's terms (Whitley's F8F2)."""
    _require_two(n)

    def terms(x: Array) -> tuple[Array, Array]:
        valley = x[..., :-1] ** 2 - x[..., 1:]
        return valley, 100 * valley**2 + (x[..., :-1] - 1) ** 2

    def value(x: Array) -> Array:
        _, inner = terms(x)
        return 10 / (n - 1) * (inner / 4000 + 2 * np.sin(inner / 2) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        valley, inner = terms(x)
        rates = 10 / (n - 1) * (1 / 4000 + np.sin(inner))
        slope = np.zeros(x.shape)
        slope[..., :-1] = rates * (400 * valley * x[..., :-1] + 2 * (x[..., :-1] - 1))
        slope[..., 1:] -= rates * 200 * valley
        return slope

    return Function(value, gradient, 0.0, np.ones(n))


def _require_two(n: int) -> None:
    if n < 2:
        raise ValueError(f"this problem needs at least 2 dimensions, not {n}")

"""The four objectives of Müller, arXiv:2308.09556, Sections 3.2 and 3.3."""

import numpy as np

from problems.base import Array, Function, require_dimension

SIAM_MINIMUM = -3.306868647475237
SIAM_MINIMIZER = (-0.024403079694375172, 0.21061242715535577)


def levy(n: int) -> Function:
    # In u = w − 1 = (x − 1) / 4, which keeps the digits near the minimum.
    def value(x: Array) -> Array:
        u = (x - 1) / 4
        inner, first, last = u[..., :-1], u.T[0], u.T[-1]
        return (
            np.sin(np.pi * first) ** 2
            + (inner**2 * (1 + 10 * np.sin(np.pi * inner + 1) ** 2)).sum(axis=-1)
            + last**2 * (1 + np.sin(2 * np.pi * last) ** 2)
        )

    def gradient(x: Array) -> Array:
        u = (x - 1) / 4
        angle, first, last = 2 * np.pi * u + 2, u.T[0], u.T[-1]
        slope = u * (12 - 10 * np.cos(angle) + 10 * np.pi * u * np.sin(angle))
        slope.T[-1] = last * (
            3 - np.cos(4 * np.pi * last) + 2 * np.pi * last * np.sin(4 * np.pi * last)
        )
        slope.T[0] += np.pi * np.sin(2 * np.pi * first)
        return slope / 4

    return Function(value, gradient, 0.0, np.ones(n))


def salomon(n: int, frequency: float = 12 * np.pi, slope: float = 3 / 5) -> Function:
    """1 − cos(frequency ‖x‖) + slope ‖x‖, with gradient 0 at the origin."""

    def value(x: Array) -> Array:
        radius = np.sqrt((x * x).sum(axis=-1))
        return 2 * np.sin(frequency / 2 * radius) ** 2 + slope * radius

    def gradient(x: Array) -> Array:
        radius = np.sqrt((x * x).sum(axis=-1, keepdims=True))
        return (frequency * np.sin(frequency * radius) + slope) / (radius + (radius == 0)) * x

    return Function(value, gradient, 0.0, np.zeros(n))


def rippled_quadratic(weights: Array, amplitude: float, frequency: float) -> Function:
    """Σ wᵢ xᵢ² + a − a cos(s xᵢ), written with sin², which keeps the digits near 0."""

    def value(x: Array) -> Array:
        return (weights * x * x + 2 * amplitude * np.sin(frequency / 2 * x) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        return 2 * weights * x + amplitude * frequency * np.sin(frequency * x)

    return Function(value, gradient, 0.0, np.zeros(len(weights)))


def rcigar(
    n: int, amplitude: float = 10, frequency: float = 20 * np.pi, condition: float = 100
) -> Function:
    return rippled_quadratic(np.linspace(1, condition, n), amplitude, frequency)


def siam(n: int) -> Function:
    """Problem 4 of Trefethen's Hundred-dollar, Hundred-digit Challenge. NaN where eʸ overflows."""
    require_dimension("siam", n, 2)

    @np.errstate(over="ignore", invalid="ignore")
    def value(point: Array) -> Array:
        x, y = point.T
        return (
            np.exp(np.sin(50 * x))
            + np.sin(60 * np.exp(y))
            + np.sin(70 * np.sin(x))
            + np.sin(np.sin(80 * y))
            - np.sin(10 * (x + y))
            + (x * x + y * y) / 4
        )

    @np.errstate(over="ignore", invalid="ignore")
    def gradient(point: Array) -> Array:
        x, y = point.T
        shared, chirp = -10 * np.cos(10 * (x + y)), 60 * np.exp(y)
        along_x = 50 * np.cos(50 * x) * np.exp(np.sin(50 * x))
        along_x = along_x + 70 * np.cos(x) * np.cos(70 * np.sin(x))
        along_y = chirp * np.cos(chirp) + 80 * np.cos(80 * y) * np.cos(np.sin(80 * y))
        return np.array([along_x + shared + x / 2, along_y + shared + y / 2]).T

    return Function(value, gradient, SIAM_MINIMUM, np.array(SIAM_MINIMIZER))

"""Standard test functions of global optimization."""

import numpy as np

from problems.base import Array, Function
from problems.synthetic.paper import rippled_quadratic

SCHWEFEL_MINIMIZER = 420.9687463599821
SCHWEFEL_EDGE = 500.0


def rastrigin(n: int) -> Function:
    return rippled_quadratic(np.ones(n), 10, 2 * np.pi)


def ackley(n: int) -> Function:
    def value(x: Array) -> Array:
        radius = np.sqrt((x * x).sum(axis=-1) / n)
        ripple = 2 * (np.sin(np.pi * x) ** 2).sum(axis=-1) / n
        return -20 * np.expm1(-0.2 * radius) - np.e * np.expm1(-ripple)

    def gradient(x: Array) -> Array:
        radius = np.sqrt((x * x).sum(axis=-1, keepdims=True) / n)
        mean_cosine = np.cos(2 * np.pi * x).sum(axis=-1, keepdims=True) / n
        cone = 4 * np.exp(-0.2 * radius) / (radius + (radius == 0)) * x
        return (cone + 2 * np.pi * np.exp(mean_cosine) * np.sin(2 * np.pi * x)) / n

    return Function(value, gradient, 0.0, np.zeros(n))


def griewank(n: int) -> Function:
    frequencies = 1 / np.sqrt(np.arange(1, n + 1))

    def value(x: Array) -> Array:
        return (x * x).sum(axis=-1) / 4000 + (1 - np.cos(frequencies * x).prod(axis=-1))

    def gradient(x: Array) -> Array:
        # The cosine of a float is never exactly 0, so tan may divide one factor out.
        product = np.cos(frequencies * x).prod(axis=-1, keepdims=True)
        return x / 2000 + product * frequencies * np.tan(frequencies * x)

    return Function(value, gradient, 0.0, np.zeros(n))


def rosenbrock(n: int) -> Function:
    if n < 2:
        raise ValueError(f"rosenbrock needs at least 2 dimensions, not {n}")

    def value(x: Array) -> Array:
        head = x[..., :-1]
        return (100 * (x[..., 1:] - head**2) ** 2 + (1 - head) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        head = x[..., :-1]
        valley = x[..., 1:] - head**2
        slope = np.zeros(x.shape)
        slope[..., :-1] = -400 * head * valley - 2 * (1 - head)
        slope[..., 1:] += 200 * valley
        return slope

    return Function(value, gradient, 0.0, np.ones(n))


def schwefel(n: int) -> Function:
    """Schwefel's sine root on [−500, 500]ⁿ.

    Outside, the formula has lower minima, which a rotation would bring into the box. So there it
    keeps the edge's value and adds a quadratic wall.
    """
    peak = SCHWEFEL_MINIMIZER * np.sin(np.sqrt(SCHWEFEL_MINIMIZER))

    def value(x: Array) -> Array:
        inside = np.minimum(np.maximum(x, -SCHWEFEL_EDGE), SCHWEFEL_EDGE)
        wall = (x - inside) ** 2 / 100
        return (peak - inside * np.sin(np.sqrt(np.abs(inside))) + wall).sum(axis=-1)

    def gradient(x: Array) -> Array:
        inside = np.minimum(np.maximum(x, -SCHWEFEL_EDGE), SCHWEFEL_EDGE)
        root = np.sqrt(np.abs(inside))
        return np.where(x == inside, -np.sin(root) - root * np.cos(root) / 2, (x - inside) / 50)

    return Function(value, gradient, 0.0, np.full(n, SCHWEFEL_MINIMIZER))

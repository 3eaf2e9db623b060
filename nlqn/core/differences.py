"""Where differences probe a function within the box, and what the probes say."""

import math

import numpy as np

from nlqn.core.space import Array, Space

SCHEMES = ("2-point", "3-point", "cs")
COMPLEX_STEP = 1e-20
# Uneven, so that rounding cannot look like a trend.
NOISE_PLACES = np.array([0.0, 1.0, 2.3, 3.1, 4.7, 5.9, 7.4, 8.2])
NOISE_DEGREE = 3


def two_sides(space: Space, x: Array, steps: Array, ratio: float) -> tuple[Array, Array]:
    """Return x + h and x − ratio·h in each variable or, next to a bound, two on the roomy side."""
    above, below = space.upper - x, x - space.lower
    steps = np.minimum(np.maximum(steps, 8 * np.spacing(np.abs(x))), np.maximum(above, below))
    steps = np.where(above >= steps, steps, -steps)
    has_room = np.where(steps > 0, below, above) >= ratio * np.abs(steps)
    return space.clip(x + steps), space.clip(x + np.where(has_room, -ratio, 0.5) * steps)


def parabola(offsets: Array, changes: Array) -> tuple[Array, Array]:
    """Return the slope and curvature at 0 through two offsets, the rows, in each variable.

    Where only one has a value, it gives the slope.
    """
    first, second = changes / offsets
    half = (first - second) / (offsets[0] - offsets[1])
    one_sided = np.where(np.isfinite(first), first, second)
    return np.where(np.isfinite(half), first - half * offsets[0], one_sided), 2 * half


def short_line(space: Space, x: Array, spacing: Array) -> Array:
    """Return the points at NOISE_PLACES from x, as rows, towards each variable's roomy side."""
    inward = np.where(space.upper - x >= x - space.lower, 1.0, -1.0)
    room = np.maximum(space.upper - x, x - space.lower) / NOISE_PLACES[-1]
    return space.clip(x + NOISE_PLACES[:, None] * inward * np.minimum(spacing, room))


def scatter(values: Array) -> Array:
    """Return the scatter of values on that line about a cubic (after Moré and Wild, 2011).

    Each column is one function's.
    """
    powers, changes = np.vander(NOISE_PLACES, NOISE_DEGREE + 1), values - values[0]
    misfit = changes - powers @ (np.linalg.pinv(powers) @ changes)
    return np.hypot.reduce(misfit) / math.sqrt(len(values) - NOISE_DEGREE - 1)

"""Finite differences: where they probe a function within the box, and what the probes say.

A function may have one value or a vector of them. Each kind of run chooses its own step lengths.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nlqn.core.failures import Misuse
from nlqn.core.requests import CHUNK_NUMBERS, IMAGINARY, VALUE, Steps
from nlqn.core.space import Array, Space

SCHEMES = ("2-point", "3-point", "cs")
COMPLEX_STEP = 1e-20  # Its square is lost in rounding (Squire and Trapp, 1998).
# Where points lie on a line that measures noise. Moré and Wild (2011) use about as many. They are
# uneven, so that rounding errors show no trend.
NOISE_PLACES = np.array([0.0, 1.0, 2.3, 3.1, 4.7, 5.9, 7.4, 8.2])
NOISE_DEGREE = 3

Axes = NDArray[np.intp]


class Stencil(NamedTuple):
    """A function's changes at one step along each axis, and at a second along some of them."""

    offsets: Array  # The lengths of the first and second steps, as two rows.
    first: Array  # A row for each axis.
    axes: Axes
    second: Array  # A row for each of `axes`.

    def changes(self) -> Array:
        """Return both, with the variables in the last dimension, and NaN for a step not taken."""
        both = np.full((2, *self.first.T.shape), np.nan)
        both[0], both[1][..., self.axes] = self.first.T, self.second.T
        return both


def probe_axes(
    space: Space, x: Array, value: Array | float, steps: Array, is_central: bool
) -> Steps[Stencil]:
    """Step along each axis: both ways if central, and else backwards only where f has failed."""
    sides, axes, shape = np.array(two_sides(space, x, steps)), np.arange(len(x)), np.shape(value)
    if is_central:
        changes = yield from values_along_axes(x, np.tile(axes, 2), sides.ravel())
        changes -= value
        return Stencil(sides - x, changes[: len(x)], axes, changes[len(x) :])
    first = yield from values_along_axes(x, axes, sides[0])
    first -= value
    if math.isfinite(first.sum()):
        return Stencil(sides - x, first, axes[:0], first[:0])
    axes = np.flatnonzero((~np.isfinite(first) & np.isfinite(value)).reshape(len(x), -1).any(1))
    second = yield from values_along_axes(x, axes, sides[1, axes])
    return Stencil(sides - x, first, axes, second.reshape(len(axes), *shape) - value)


def complex_step(x: Array, steps: Array) -> Steps[Array]:
    """Return the derivatives, with the variables in the last dimension."""
    rows = (yield from values_along_axes(x, np.arange(len(x)), x + 1j * steps, IMAGINARY)).T
    rows /= steps
    return rows


def not_complex(name: str) -> Misuse:
    return Misuse(
        f"jac='cs' needs a function that keeps complex numbers, but {name} returned a real one: "
        "remove float() and abs(), or use jac='3-point'"
    )


def values_along_axes(x: Array, axes: Axes, coordinates: Array, kind: str = VALUE) -> Steps[Array]:
    """Return f at copies of x, each with one of `axes` set to its entry of `coordinates`."""
    values, chunk = [], max(1, CHUNK_NUMBERS // len(x))
    for first in range(0, len(axes), chunk):
        part = slice(first, first + chunk)
        points = x.astype(coordinates.dtype)[None].repeat(len(axes[part]), axis=0)
        points[np.arange(len(points)), axes[part]] = coordinates[part]
        values.append((yield points, kind)[0])
    return values[0] if len(values) == 1 else np.concatenate(values or [np.empty(0)])


def two_sides(space: Space, x: Array, steps: Array, ratio: float = 1.0) -> tuple[Array, Array]:
    """Return x + h and x − ratio·h in each variable or, next to a bound, two on the roomy side."""
    steps = np.maximum(steps, 8 * np.spacing(np.abs(x)))
    ahead, behind = x + steps, x - ratio * steps
    if np.count_nonzero((ahead < space.upper) & (behind > space.lower)) == len(x):
        return ahead, behind
    above, below = space.upper - x, x - space.lower
    steps = np.minimum(steps, np.maximum(above, below))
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

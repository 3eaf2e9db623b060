"""How a plain fit is written down, and how a seed draws its data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

from problems.base import Array, Curve

POSITIVE = (0.0, np.inf)
PLACE_SPREAD, SIZE_SPREAD = 0.04, 0.08  # Of the span, and of a parameter's logarithm.
MEMORY = 0.9  # The correlation of neighbours in a drift.


@dataclass(frozen=True)
class Recipe:
    """A model with its data. `roles` has a letter for each parameter, which no solver is told.

    `x` and `y` are places along the first and second axis, `w` is a width or a period, `r` a
    rate, `f` a phase, `a` an amplitude of either sign, and `d` is known only by its decade.
    """

    model: Callable[..., Any]
    x: Array
    typical: Sequence[float]
    roles: str
    noise: float | None  # Its standard deviation. None draws counts.
    p0: Sequence[float] | None = None
    bounds: tuple[float, float] = (-np.inf, np.inf)
    drift: float = 0.0  # Correlated errors, in units of the noise.
    truly: Callable[..., Any] | None = None  # What makes the data, if the model is a little wrong.
    is_weighted: bool = False  # Whether the noise is relative, and the fit is told of it.

    def box(self) -> Array:
        """Return the ranges that a careful user would read off the data, as rows low and high."""
        axes = np.atleast_2d(self.x)
        span, count = np.ptp(axes[0]), len(np.unique(axes[0]))

        def side(role: str, size: float) -> tuple[float, float]:
            return {
                "x": (axes[0].min(), axes[0].max()),
                "y": (axes[-1].min(), axes[-1].max()),
                "w": (min(span / count, size / 2), max(span, 2 * size)),
                "r": (min(1 / span, size / 2), max(np.pi * count / span, 2 * size)),
                "f": (-np.pi, np.pi),
                "a": (max(-3 * size, self.bounds[0]), 3 * size),
                "d": (size / 300, 30 * size),
            }[role]

        return np.transpose([*map(side, self.roles, np.abs(self.typical))])

    def draw(self, rng: np.random.Generator) -> tuple[Curve, Array]:
        """Return the data, and the best fit that is known for them."""
        sides, is_place = np.ptp(self.box(), axis=0), np.isin([*self.roles], ["x", "y"])
        moved = self.typical + sides * rng.uniform(-PLACE_SPREAD, PLACE_SPREAD)
        truth = np.where(is_place, moved, self.typical * rng.lognormal(0, SIZE_SPREAD, len(sides)))
        signal = (self.truly or self.model)(self.x, *truth)
        white, slow = rng.standard_normal((2, len(signal)))
        errors = white + self.drift * lfilter([np.sqrt(1 - MEMORY**2)], [1, -MEMORY], slow)
        sigma = np.abs(signal) if self.is_weighted else np.ones(len(signal))
        y = rng.poisson(signal) if self.noise is None else signal + self.noise * sigma * errors
        curve = Curve(self.model, self.x, y.astype(float), sigma, self.p0 is not None)
        return curve, self._best(curve, truth, np.where(is_place, sides, np.abs(truth)))

    def _best(self, curve: Curve, truth: Array, sizes: Array) -> Array:
        """Descend from the truth. The place of a step has no slope, so places are nudged too."""

        def descended(x: Array) -> Array:
            sides = (np.array(self.bounds)[:, None] - x) / sizes
            end = least_squares(
                lambda z: curve.residuals(x + sizes * z) / unit, 0 * x, bounds=sides
            )
            return np.asarray(x + sizes * end.x)

        unit = np.linalg.norm(curve.residuals(truth))
        best, shifts = descended(truth), np.arange(-8, 9)[:, None] / len(curve.y)
        for axis in np.flatnonzero(np.array([*self.roles]) == "x"):
            near = best + shifts * sizes * np.eye(len(best))[axis]
            best = min([best, *near], key=lambda x: np.linalg.norm(curve.residuals(x)))
        return descended(best)


def uneven(first: float, last: float, count: int) -> Array:
    """Return times at random, which are the same for every seed."""
    return np.sort(np.random.default_rng(count).uniform(first, last, count))


def nights(first: float, days: int, count: int) -> Array:
    """Return times as a telescope has them: within a few hours of midnight, in half of the year."""
    rng, day = np.random.default_rng(count), np.arange(days)
    clear = np.sort(rng.choice(day[day % 365 < 200], count, replace=False))
    return np.asarray(first + clear + rng.uniform(-0.15, 0.15, count))


def pixels(columns: int, rows: int, pitch: float = 1.0, corner: float = 0.0) -> Array:
    """Return an image's coordinates as two rows."""
    return corner + pitch * np.reshape(np.meshgrid(range(columns), range(rows)), (2, -1))

"""The coordinates in which the variants search: the free variables, within a finite box."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Box = tuple[Array, Array]  # Lower and upper limits.

EPS = float(np.finfo(float).eps)
# Set by judgement.
# The search stays within this many times the start's size, even if f falls without end.
HORIZON = 1e15
NO_LIMIT = 1e19  # A bound this large is a common way to write infinity.


class Space:
    """Maps search coordinates u to the user's x = unit * u, with fixed variables filled in."""

    def __init__(
        self, x0: Array, box: Box, size: float, unit: Any = 1.0, horizon: float = HORIZON
    ) -> None:
        """`unit` has an entry for each free variable. `size` is a length in search coordinates."""
        self._user_lower, self._user_upper = lower, upper = box
        self._template = np.clip(x0, lower, upper)
        self.free = np.flatnonzero(lower < upper)
        lower, upper = lower[self.free], upper[self.free]

        self.n = len(self.free)
        self.bounded = bool(np.isfinite(lower).any() or np.isfinite(upper).any())
        self._unit = unit
        self._is_identity = self.n == len(x0) and bool(np.all(unit == 1))
        self.start = self._template[self.free] / unit
        self.horizon = min(horizon * float(np.abs(self.start).max(initial=max(size, 1.0))), 1e307)
        self.lower = np.maximum(lower / unit, self.start - self.horizon)
        self.upper = np.minimum(upper / unit, self.start + self.horizon)

    def clip(self, points: Array) -> Array:
        """Project onto the box. A NaN coordinate lands on a bound."""
        clipped = np.fmax(points, self.lower)
        return np.fmin(clipped, self.upper, out=clipped)

    def reflect(self, points: Array) -> Array:
        """Mirror at the bounds, where clipping would pile points up on them."""
        return self.clip(2 * self.clip(points) - points) if self.bounded else self.clip(points)

    def is_at_horizon(self, point: Array) -> bool:
        return bool(np.abs(point - self.start).max() >= 0.999 * self.horizon)

    def blocked(self, point: Array, slope: Array) -> Mask:
        """Mark the variables that lie on a bound which stops their descent."""
        return np.where(slope > 0, point <= self.lower, point >= self.upper)

    def to_user(self, points: Array) -> Array:
        """Return the user's coordinates of one point or of rows, which must lie in the box."""
        if self._is_identity:
            return points
        full = np.tile(self._template.astype(points.dtype), (*points.shape[:-1], 1))
        full[..., self.free] = points * self._unit
        # Scaling can round past a bound.
        np.clip(full.real, self._user_lower, self._user_upper, out=full.real)
        return full

    def from_user(self, x: Array) -> Array:
        return x if self._is_identity else self.clip(x[self.free] / self._unit)

    def gradient_from_user(self, gradients: Array) -> Array:
        return gradients if self._is_identity else gradients[..., self.free] * self._unit

    def gradient_to_user(self, gradient: Array) -> Array:
        """Return the gradient in the user's coordinates, with NaN for a fixed variable."""
        full = np.full(len(self._template), np.nan)
        full[self.free] = gradient / self._unit
        return full


def half_widths(x0: Array, lower: Array, upper: Array, sigma0: Array | None) -> Array:
    """Return half the width of each box, and inf where a bound is missing or stands for none."""
    widths = upper / 2 - lower / 2
    known = np.abs(x0) if sigma0 is None else np.maximum(np.abs(x0), sigma0)
    return np.where((2 * widths >= NO_LIMIT) & (widths > 1e3 * known), np.inf, widths)

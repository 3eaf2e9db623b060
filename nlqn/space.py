"""The coordinates in which the variants search: free variables only, each at one scale."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PAPER_SIGMA0 = 10.0  # Half the width of the paper's box, which its constants assume.
HORIZON = 1e15  # In units of the start's size; it keeps a run on a linear function finite.


class Space:
    """Maps search coordinates u to the user's x = scale * u, with fixed variables filled in."""

    def __init__(self, x0: Array, sigma0: Array | None, lower: Array, upper: Array) -> None:
        self._user_lower, self._user_upper = lower, upper
        self._template = np.clip(x0, lower, upper)
        self._free = np.flatnonzero(lower < upper)
        lower, upper = lower[self._free], upper[self._free]
        if sigma0 is not None and sigma0.ndim:
            sigma0 = sigma0[self._free]

        self.n = len(self._free)
        self.bounded = bool(np.isfinite(lower).any() or np.isfinite(upper).any())
        self.sigma0, self._scale = _scales(sigma0, upper / 2 - lower / 2)
        self._is_identity = self.n == len(x0) and bool((self._scale == 1).all())
        self.start = self._template[self._free] / self._scale
        self.horizon = HORIZON * float(np.abs(self.start).max(initial=max(self.sigma0, 1.0)))
        self.lower = np.maximum(lower / self._scale, self.start - self.horizon)
        self.upper = np.minimum(upper / self._scale, self.start + self.horizon)

    def clip(self, points: Array) -> Array:
        """Project onto the box. A NaN coordinate lands on a bound."""
        clipped = np.fmax(points, self.lower)
        return np.fmin(clipped, self.upper, out=clipped)

    def blocked(self, point: Array, slope: Array) -> NDArray[np.bool_]:
        """Mark the variables that lie on a bound which stops their descent."""
        return np.where(slope > 0, point <= self.lower, point >= self.upper)

    def to_user(self, points: Array) -> Array:
        """Return the user's coordinates of one point or of rows, which must lie in the box."""
        if self._is_identity:
            return points
        full = np.tile(self._template, (*points.shape[:-1], 1))
        full[..., self._free] = points * self._scale
        return np.clip(full, self._user_lower, self._user_upper)  # Scaling can round past a bound.

    def gradient_from_user(self, gradients: Array) -> Array:
        return gradients if self._is_identity else gradients[..., self._free] * self._scale


def _scales(sigma0: Array | None, half_widths: Array) -> tuple[float, Array]:
    """Return σ₀ in search coordinates, and the size of their unit for each variable."""
    boxed = np.isfinite(half_widths)
    if sigma0 is None:
        sigma = PAPER_SIGMA0 if boxed.any() else 1.0
        return sigma, np.where(boxed, half_widths, 1.0) / sigma
    if sigma0.ndim:
        sigma = float(sigma0.max()) if sigma0.size else 1.0
        return sigma, sigma0 / sigma
    widest = half_widths[boxed].max(initial=0.0)
    return float(sigma0), np.where(boxed, half_widths / widest, 1.0)

"""A fit's quadratic model, and its minimum within a ball and a box (Moré, 1978).

In the variables' units, the model is m(s) = gᵀs + ½ ‖As‖² + ½ sᵀSs. Let its Hessian have the
eigenvectors vᵢ and the eigenvalues cᵢ. Then its minimum within ‖s‖ ≤ Δ is

    s(λ) = −Σ vᵢ (vᵢᵀg) / (cᵢ + λ),

with the damping λ = 0 if that step is short enough, and otherwise the λ for which ‖s(λ)‖ = Δ.
Undamped variables are eliminated first. Variables that cross a bound are fixed there, and the
rest is solved again.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dnrm2
from scipy.linalg.lapack import dgesdd, dgesvd

from nlqn.core.space import EPS, Array, Mask
from nlqn.fitting.linear import LinearModel

# Safeguards, by judgement.
RADIUS_TOLERANCE = 1.05  # A step may be this much longer than the radius.
MOST_ITERATIONS = 30  # Newton's method usually finds the damping in three.
MOST_FIXINGS = 4  # Rounds in which variables that cross a bound are fixed.


class Spectrum(NamedTuple):
    """Directions of the free variables, as rows, that are conjugate to each other."""

    whitened: Array  # Those that move only undamped variables, scaled to a curvature of 1.
    directions: Array  # The others. Their damped parts are orthonormal.
    curvatures: Array


@dataclass
class Quadratic:
    """gᵀs + ½ ‖As‖² + ½ sᵀSs. Directions that A's errors could explain are left alone.

    The radius holds for the damped variables. The others are solved for, as in variable projection.
    """

    gradient: Array
    factor: Array
    errors: Array  # The lengths by which A's columns may be off.
    damped: Mask
    correction: Array | None = None
    _spectra: dict[bytes, Spectrum] = field(default_factory=dict)

    def length(self, step: Array) -> float:
        return float(dnrm2(step * self.damped))

    def decrease(self, step: Array) -> float:
        return -float(step.dot(self.gradient) + step.dot(self._product(step)) / 2)

    def free_step(self, radius: float, free: Mask) -> Array:
        if np.count_nonzero(free) == len(free):
            return self._in_ball(self.gradient, free, radius)
        step = np.zeros(len(free))
        step[free] = self._in_ball(self.gradient[free], free, radius)
        return step

    def boxed_step(self, radius: float, free: Mask, lower: Array, upper: Array) -> Array:
        """Fix the variables that cross a bound, and solve again for the rest."""
        step = self.free_step(radius, free)
        best = np.clip(step, lower, upper)
        for _ in range(MOST_FIXINGS):
            if not (crossing := (step < lower) | (step > upper)).any():
                break
            free = free & ~crossing
            step = np.clip(step, lower, upper) * ~free
            slope = (self.gradient + self._product(step))[free]
            left = math.sqrt(max(radius * radius - self.length(step) ** 2, 0))
            step[free] = self._in_ball(slope, free, left)
            best = max(best, np.clip(step, lower, upper), key=self.decrease)
        return best

    def _product(self, step: Array) -> Array:
        product = self.factor.dot(step).dot(self.factor)
        return product if self.correction is None else product + self.correction @ step

    def _in_ball(self, gradient: Array, free: Mask, radius: float) -> Array:
        whitened, directions, curvatures = self._spectrum(free)
        solved = -whitened.dot(gradient).dot(whitened)
        if not (radius and len(curvatures)):
            return solved
        slopes = directions.dot(gradient)
        if (parts := slopes / curvatures).dot(parts) <= radius * radius:
            return solved - parts.dot(directions)
        # Newton's method on 1/‖s‖ = 1/Δ rises monotonically from this lower bound on the damping.
        damping = max(float((np.abs(slopes) / radius - curvatures).max(initial=0)), 1e-300)
        for _ in range(MOST_ITERATIONS):
            parts = slopes / (curvatures + damping)
            if not (length := math.sqrt(parts @ parts)) > RADIUS_TOLERANCE * radius:
                break
            derivative = ((parts / length) ** 2 / (curvatures + damping)).sum()
            damping += (length / radius - 1) / derivative
        return solved - parts @ directions

    def _spectrum(self, free: Mask) -> Spectrum:
        if (key := free.tobytes()) in self._spectra:
            return self._spectra[key]
        factor, errors, damped, correction = self.factor, self.errors, self.damped, self.correction
        if np.count_nonzero(free) < len(free):
            factor, errors, damped = factor[:, free], errors[free], damped[free]
            correction = None if correction is None else correction[free][:, free]
        basis, undamped = _axes(damped.tobytes())
        whitened = undamped
        if len(undamped):
            roots, directions = _singular(factor.dot(undamped.T))
            roots, directions = _seen(roots, directions.dot(undamped), errors)
            whitened = directions / roots[:, None]
            basis = basis - factor.dot(basis.T).T.dot(factor.dot(whitened.T)).dot(whitened)
        reduced = factor.dot(basis.T)
        if correction is None or not len(basis):
            roots, directions = _singular(reduced)
        else:
            hessian = reduced.T @ reduced + basis @ correction @ basis.T
            values, vectors = np.linalg.eigh(hessian)
            roots, directions = np.sqrt(np.maximum(np.abs(values), EPS * values[-1])), vectors.T
        roots, directions = _seen(roots, directions.dot(basis), errors)
        self._spectra[key] = spectrum = Spectrum(whitened, directions, roots**2)
        return spectrum


@lru_cache(maxsize=4)
def _axes(mask: bytes) -> tuple[Array, Array]:
    """Return the unit vectors of the marked variables, and of the others."""
    axes, is_marked = np.eye(len(mask)), np.frombuffer(mask, dtype=bool)
    return axes[is_marked], axes[~is_marked]


def _singular(matrix: Array) -> tuple[Array, Array]:
    """Return the singular values, and the right vectors as rows. NumPy's wrapper is slow."""
    if matrix.shape[1] < 2:
        return np.hypot.reduce(matrix, initial=0.0), np.ones(matrix.shape[1:] * 2)
    _, roots, directions, failure = dgesdd(matrix, full_matrices=0)
    return (roots, directions) if not failure else dgesvd(matrix, full_matrices=0)[1:3]


def _seen(roots: Array, directions: Array, errors: Array) -> tuple[Array, Array]:
    is_seen = roots > np.abs(directions).dot(errors)
    if np.count_nonzero(is_seen) == len(roots):
        return roots, directions
    return roots[is_seen], directions[is_seen]


def corrected(correction: Array, old: LinearModel, new: LinearModel) -> Array:
    """Update S by the change of the gradient that JᵀJ misses (Dennis, Gay and Welsch, 1981)."""
    step, change = new.x - old.x, new.gradient - old.gradient
    if not (curvature := change @ step) > 0:
        return correction
    seen = ((old.factor @ step) @ old.factor + (new.factor @ step) @ new.factor) / 2
    wanted, held = change - seen, correction @ step
    # The missing curvature falls with the residuals.
    fraction = min(1.0, abs(float(wanted @ step)) / (abs(float(held @ step)) or 1))
    error, way = wanted - fraction * held, change / curvature
    update = np.outer(error - (error @ step) / 2 * way, way)
    return fraction * correction + update + update.T if np.isfinite(update).all() else correction

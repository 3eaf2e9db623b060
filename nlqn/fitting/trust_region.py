"""A fit's quadratic model, and its minimum within a ball and a box (Moré, 1978)."""

import math

import numpy as np

from nlqn.core.space import EPS, Array, Mask
from nlqn.fitting.linear import LinearModel

# Safeguards, by judgement.
RADIUS_TOLERANCE = 1.05  # A step may be this much longer than the radius.
MOST_ITERATIONS = 30  # For the damping. It usually takes three.
MOST_FIXINGS = 4  # Rounds in which variables that cross a bound are fixed.


class Quadratic:
    """gᵀs + ½ ‖As‖² + ½ sᵀSs. Directions that A's errors could explain are left alone."""

    def __init__(
        self, gradient: Array, factor: Array, errors: Array, correction: Array | None = None
    ) -> None:
        """`errors` are the lengths by which A's columns may be off."""
        self._gradient, self._factor = gradient, factor
        self._errors, self._correction = errors, correction
        self._spectra: dict[bytes, tuple[Array, Array]] = {}

    def decrease(self, step: Array) -> float:
        return -float(step @ (self._gradient + self._product(step) / 2))

    def free_step(self, radius: float, free: Mask) -> Array:
        step = np.zeros(len(free))
        step[free] = self._in_ball(self._gradient[free], free, radius)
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
            slope = (self._gradient + self._product(step))[free]
            step[free] = self._in_ball(
                slope, free, math.sqrt(max(radius * radius - float(step @ step), 0))
            )
            best = max(best, np.clip(step, lower, upper), key=self.decrease)
        return best

    def _product(self, step: Array) -> Array:
        product = (self._factor @ step) @ self._factor
        return product if self._correction is None else product + self._correction @ step

    def _in_ball(self, gradient: Array, free: Mask, radius: float) -> Array:
        if not (radius and free.any()):
            return np.zeros(len(gradient))
        curvatures, directions = self._spectrum(free)
        slopes = directions @ gradient
        # From this bound below, Newton's method on 1 / ‖step‖ rises to the damping.
        damping = max(float((np.abs(slopes) / radius - curvatures).max(initial=0)), 1e-300)
        for _ in range(MOST_ITERATIONS):
            parts = slopes / (curvatures + damping)
            if not (length := math.sqrt(parts @ parts)) > RADIUS_TOLERANCE * radius:
                break
            damping += (length / radius - 1) / (
                (parts / length) ** 2 / (curvatures + damping)
            ).sum()
        return -parts @ directions

    def _spectrum(self, free: Mask) -> tuple[Array, Array]:
        if (key := free.tobytes()) not in self._spectra:
            factor = self._factor[:, free]
            if self._correction is None:
                _, roots, directions = np.linalg.svd(factor, full_matrices=False)
            else:
                hessian = factor.T @ factor + self._correction[free][:, free]
                values, vectors = np.linalg.eigh(hessian)
                roots = np.sqrt(np.maximum(np.abs(values), EPS * values[-1]))
                directions = vectors.T
            is_seen = roots > np.abs(directions) @ self._errors[free]
            self._spectra[key] = roots[is_seen] ** 2, directions[is_seen]
        return self._spectra[key]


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

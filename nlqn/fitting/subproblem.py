"""A step of a fit from one point: the variables in which it is taken, and where it leads."""

import math

import numpy as np

from nlqn.core.space import Array, Mask, Space
from nlqn.fitting.linear import LinearModel
from nlqn.fitting.trust_region import Quadratic

# By judgement.
# A margin over a column's relative error, and a cap on that error.
ERROR_MARGIN, WORST_ERROR = 10.0, 1e-3
MOSTLY = 0.9  # Linear parameters hold most of the cost if solving for them saves this share.


class Subproblem:
    """A damped variable moves in its unit or by its logarithm. The others are solved for."""

    def __init__(
        self, space: Space, linear: LinearModel, units: Array, damped: Mask, logarithmic: Mask
    ) -> None:
        self._space, self._linear, self._damped = space, linear, damped
        self._logarithmic = logarithmic & damped
        self.is_logarithmic = bool(np.count_nonzero(self._logarithmic))
        self.is_projected = np.count_nonzero(damped) < len(damped)
        if self.is_logarithmic:
            units = np.where(self._logarithmic, np.abs(linear.x), units)
        if self.is_projected:
            units = np.where(damped | (linear.norms == 0), units, 1 / linear.norms)
        self.units, self.free = units, ~space.blocked(linear.x, linear.gradient)
        self._slope, self._factor = linear.gradient * units, linear.factor * units
        norms = linear.norms * units
        self._errors = ERROR_MARGIN * np.minimum(linear.errors, WORST_ERROR) * norms
        self.is_finite = math.isfinite(self._slope @ norms + norms @ norms)
        self.plain = Quadratic(self._slope, self._factor, self._errors, damped)

    def corrected(self, correction: Array) -> Quadratic:
        """Return the model with the secants' curvature, which does not hold for logarithms."""
        scaled = correction * self.units * self.units[:, None]
        if self.is_logarithmic or not math.isfinite(scaled.sum()):
            return self.plain
        return Quadratic(self._slope, self._factor, self._errors, self._damped, scaled)

    def step(self, model: Quadratic, radius: float) -> tuple[Array, Array]:
        """Return the step in units, and the point to which it leads."""
        space, x, units = self._space, self._linear.x, self.units
        if not space.bounded:
            step = model.free_step(radius, self.free)
            return step, space.clip(x + step * units)
        sides = np.array([space.lower - x, space.upper - x])
        if self.is_logarithmic:
            sides = np.where(self._logarithmic, x * np.log1p(sides / x), sides)
        lower, upper = sides / units
        end = x + (step := model.boxed_step(radius, self.free, lower, upper)) * units
        if self.is_logarithmic:
            end = np.where(self._logarithmic, x * np.exp(step * np.sign(x)), end)
        end = np.where(step >= upper, space.upper, space.clip(end))
        return step, np.where(step <= lower, space.lower, end)

    def projection(self, share: float = MOSTLY) -> Array | None:
        """Return x with the linear parameters solved for, if that saves this share of the cost.

        While they hold most of it, the other parameters' columns are not to be believed.
        """
        if not (self.is_projected and self.is_finite):
            return None
        step, x = self.step(self.plain, 0.0)
        return x if self.plain.decrease(step) > share * self._linear.cost else None

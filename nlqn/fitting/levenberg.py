"""Descent of a fit by Levenberg-Marquardt steps within the bounds.

Where the residuals stay large, JᵀJ misses curvature. Secants supply it, and are used whenever
they have predicted the last step better (after Dennis, Gay and Welsch, 1981).
"""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.fitting import tuning
from nlqn.fitting.linear import FitOracle, LinearModel
from nlqn.fitting.trust_region import Quadratic, corrected
from nlqn.search.descent import ARMIJO, Descent, Start, State

POOR, GOOD = 0.25, 0.75  # Of the predicted decrease, as in Nocedal and Wright, Section 4.1.
# The rest are safeguards and margins over rounding, by judgement.
TRIALS = 40
MOST_NOISE_LEVEL = 1e-3  # Of a cost that is not 0 to rounding.
TRAVEL = 0.3  # The fraction of its way so far to which a variable's unit grows.
CRAMPED = 1e-5  # A radius so small that some variable has outgrown its unit.
LAST_RADIUS = 0.01  # At least, for a new Jacobian of higher accuracy.
ERROR_MARGIN, WORST_ERROR = 10.0, 1e-3  # Of a column of J, relative.
FINISHED = 1e-19  # A relative decrease. It leaves x within 1e-9 √m standard deviations.
QUICK_ENOUGH = 1e-4  # A relative decrease, beyond which quick differences will do again.


class Levenberg(Descent):
    """Levenberg-Marquardt in a trust region (Moré, 1978)."""

    def __init__(self, oracle: FitOracle, start: Start, scales: Array) -> None:
        super().__init__(oracle, start, scales, tol=0.0)
        self._fits, self.gradient = oracle, None
        self.linear: LinearModel | None = None
        self._units, self._is_careful, self._value_at_retry = scales, False, math.inf
        self._begin(tuning.RADIUS)

    @property
    def optimistic_decrease(self) -> float:
        return tuning.FIT_OPTIMISM * self.predicted_decrease

    @property
    def noise_level(self) -> float:
        return self.noise_level_within(math.inf)

    def noise_level_within(self, sizes: Array | float) -> float:
        """Return `noise_level`, as if no variable were larger than this."""
        own, typical = (self._noise(np.minimum(np.abs(v), sizes)) for v in (self.x, self._scales))
        noise, in_proportion = max(100 * own, typical), max(super().noise_level, self._hidden(own))
        return min(in_proportion, MOST_NOISE_LEVEL * abs(self.value)) + noise * noise

    def reopen(self, x: Array, value: float, lengths: Array) -> None:
        if x is not self.x:
            self.x, self.value, self.gradient, self.linear = x, value, None, None
        self.state, self._units = State.OPEN, lengths * math.sqrt(abs(value) or 1)
        self._begin(1.0)

    def _reset(self) -> None:
        """Measure each variable by its effect, as Marquardt did."""
        assert self.linear is not None
        lengths = math.sqrt(abs(self.value)) / self.linear.norms
        self._units = np.where(np.isfinite(lengths) & (lengths > 0), lengths, self._scales)
        self._begin(1.0)

    def _begin(self, radius: float) -> None:
        self._origin, self._first_units = self.x, self._units
        self._radius, self._updates, self._hidden_decrease = radius, 0, math.inf
        self._correction, self._is_corrected = np.zeros((len(self.x),) * 2), False

    def _measure(self) -> Steps[Array]:
        self.linear = yield from self._fits.linear(self.x, self.value, self._is_careful)
        return self.linear.gradient

    def _plan(self, gradient: Array) -> bool:
        assert self.linear is not None
        if (plain := self._quadratic(self.linear, None)) is None:
            return False
        self._models = (plain, self._quadratic(self.linear, self._correction) or plain)
        self._free = ~self._space.blocked(self.x, gradient)
        step = self._models[self._is_corrected].free_step(tuning.REACH * self._radius, self._free)
        self.step = step * self._units
        self.predicted_decrease = -float(gradient @ self.step)
        return True

    def _is_worth_a_step(self) -> bool:
        """A decrease that rounding hides is still followed, for as long as it keeps shrinking."""
        assert self.linear is not None
        least = FINISHED if self.oracle.is_exact or self._is_careful else 1e-13
        sizes = np.maximum(np.abs(self.x), 1e-6 * self._scales)
        is_visible = bool((np.abs(self.step) > self.linear.rounding * sizes).any())
        noise = self._noise(self.x)
        least_decrease = max(least * abs(self.value), noise * noise / 1000)
        return is_visible and least_decrease < self.predicted_decrease < self._hidden_decrease / 2

    def _advance(self, length: float) -> Steps[bool]:
        space, units, hidden = self._space, self._units, self._hidden(self._noise(self.x))
        lower, upper = (space.lower - self.x) / units, (space.upper - self.x) / units
        last, may_correct = self.x, self.iterations >= tuning.CORRECTION_AFTER
        for _ in range(TRIALS):
            model = self._models[self._is_corrected]
            step = model.boxed_step(self._radius, self._free, lower, upper)
            x = space.clip(self.x + step * units)
            x = np.where(step <= lower, space.lower, np.where(step >= upper, space.upper, x))
            predicted, length = model.decrease(step), dnrm2(step)
            if predicted <= 0 < length:  # The bounds have spoilt it.
                self._radius = length / 2
                continue
            if (x == last).all() or (x == self.x).all():
                return False
            value, linear = (yield (last := x), VALUE)[0], None
            decrease, is_below_noise = self.value - value, predicted <= hidden
            if is_below_noise and decrease < -hidden:
                return False
            is_held_back = length > 0.9 * self._radius and -math.inf < decrease < GOOD * predicted
            if may_correct and is_held_back and not is_below_noise:
                x, value, linear = yield from self._second_order_correction(
                    x, value, tuning.CORRECTION_LENGTH * length
                )
                decrease = self.value - value
                may_correct = decrease >= POOR * predicted
            if not is_below_noise:
                self._adapt(step, decrease, predicted)
            if is_below_noise or decrease > ARMIJO * predicted:
                self._is_careful &= decrease <= QUICK_ENOUGH * abs(self.value)
                if linear is None or self._is_careful:
                    linear = yield from self._fits.linear(x, value, self._is_careful)
                if np.isfinite(linear.gradient).all():
                    self._hidden_decrease = self.predicted_decrease if is_below_noise else math.inf
                    self._move_to(linear)
                    is_cramped = is_held_back and length < CRAMPED
                    if is_cramped and self._updates >= tuning.CORRECTION_AFTER:
                        self._reset()
                    return True
                self._radius = POOR * length
        return False

    def _second_order_correction(
        self, x: Array, value: float, radius: float
    ) -> Steps[tuple[Array, float, LinearModel | None]]:
        """A straight step climbs a curved valley's wall, and a short second one comes down."""
        linear, space = (yield from self._fits.linear(x, value)), self._space
        if model := self._quadratic(linear, None):
            step = model.free_step(radius, ~space.blocked(x, linear.gradient))
            further = space.clip(x + step * self._units)
            if (further != x).any() and (found := (yield further, VALUE)[0]) < value:
                return further, found, None
        return x, value, linear

    def _quadratic(self, linear: LinearModel, correction: Array | None) -> Quadratic | None:
        units = self._units
        slope, norms = linear.gradient * units, linear.norms * units
        if correction is not None:
            correction = correction * units * units[:, None]
        size = slope.sum() + norms @ norms + (0 if correction is None else correction.sum())
        if not math.isfinite(size):
            return None
        errors = ERROR_MARGIN * np.minimum(linear.errors, WORST_ERROR) * norms
        return Quadratic(slope, linear.factor * units, errors, correction)

    def _adapt(self, step: Array, decrease: float, predicted: float) -> None:
        """Set the radius and choose the model, by how well the step's decrease was predicted."""
        length = dnrm2(step)
        if decrease < POOR * predicted:
            divisor = 2 if -decrease < 100 * abs(self.value) else 10  # As in MINPACK.
            self._radius = length / divisor
        elif decrease > GOOD * predicted:
            self._radius = 2 * length
        plain_error, corrected_error = (
            abs(model.decrease(step) - decrease) for model in self._models
        )
        self._is_corrected = corrected_error < plain_error

    def _move_to(self, new: LinearModel) -> None:
        assert self.linear is not None
        if math.isinf(self._hidden_decrease):
            self._correction = corrected(self._correction, self.linear, new)
        self.x, self.value, self.gradient, self.linear = new.x, new.cost, new.gradient, new
        self._updates += 1
        # One variable's long way must not become every variable's radius.
        self._units = np.maximum(self._first_units, TRAVEL * np.abs(self.x - self._origin))

    def _recover(self, is_negligible: bool) -> bool:
        assert self.linear is not None
        if not (self.oracle.is_exact or self._is_careful):
            self._is_careful, self.gradient, self._hidden_decrease = True, None, math.inf
            self._radius = max(self._radius, LAST_RADIUS)
            return True
        if self._is_corrected and self.value < self._value_at_retry - self.resolution():
            # The last secants are mostly rounding, which can hide a flat direction.
            self._value_at_retry, self._is_corrected = self.value, False
            self._hidden_decrease = math.inf
            return True
        # The prediction is that within a radius which failures may have shrunk to nothing.
        curvatures = self.linear.norms**2 + np.abs(self._correction.diagonal())
        slope = self.projected_gradient(self.linear.gradient)
        if np.nan_to_num(slope / curvatures * slope).max() <= self.resolution():
            self.state = State.CONVERGED
            return False
        return self._reset_or_stall(True)

    def _look_downhill(self) -> Steps[None]:
        if self.state is State.STALLED:
            yield from super()._look_downhill()

    def _noise(self, sizes: Array) -> float:
        """Return the length of the residuals' rounding errors, where x has these sizes."""
        if self.linear is None:
            return 0.0
        return self.linear.rounding * float(np.nan_to_num(self.linear.norms * np.abs(sizes)).max())

    def _hidden(self, noise: float) -> float:
        """Return the change of the cost that such errors can cause."""
        cost = abs(self.value)
        relative = max(self.linear.rounding if self.linear else 0.0, self.step_rule.noise)
        return 4 * (noise * (math.sqrt(cost) + noise) + relative * cost)

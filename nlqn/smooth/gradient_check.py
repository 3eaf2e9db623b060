"""Tests the user's gradient against values, once descents keep failing or a search is stagnant."""

import math

import numpy as np

from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.core.warning import warn
from nlqn.smooth.noise_check import NoiseCheck

# Set by judgement.
LATER_CHECKS = 8  # The gradient is checked after the 1st, 8th, 64th, ... failed descent.
JITTER = 0.01  # It is checked this many scales away, since a descent may have stalled on a kink.
STEPS = (1e-5, 1e-3, 1e-7, 1e-4, 1e-6, 1e-2, 1e-8)  # In units of the scales.
GROUPS = 16  # The variables are split into this many groups, to find the worst.
WRONG, AGREED = 0.2, 0.02  # The relative differences at which two slopes clash, and agree.
NEGLIGIBLE = 1e-4  # A slope below this share of the steepest is not judged.


class GradientCheck:
    """A gradient is blamed only at two points, each where differences agree among themselves."""

    def __init__(self, oracle: Oracle, noise_check: NoiseCheck, rng: np.random.Generator) -> None:
        self.wrong_variable: int | None = None  # The user's index of the worst variable.
        self._oracle, self._space, self._rng = oracle, oracle.space, rng
        self._noise_check, self._failures, self._next_check = noise_check, 0, 1

    def after_failure(self, x: Array, scales: Array) -> Steps[None]:
        self._failures += 1
        if self._failures >= self._next_check:
            self._next_check *= LATER_CHECKS
            yield from self.check(x, scales)

    def check(self, x: Array, scales: Array) -> Steps[None]:
        if self._oracle.is_costly or self.wrong_variable is not None or self._noise_check.is_noisy:
            return
        point, gradient = yield from self._nearby(x, scales)
        if not np.isfinite(gradient).all():
            return
        axis = yield from self._worst_variable(point, gradient, scales)
        if (yield from self._true_slope(point, gradient, scales, axis)) is None:
            return
        point, gradient = yield from self._nearby(x, scales)
        if (slope := (yield from self._true_slope(point, gradient, scales, axis))) is None:
            return
        given, again = gradient[axis], (yield from self._oracle.gradients(point[None]))[0, axis]
        if abs(again - given) > AGREED * abs(slope - given):
            return self._noise_check.tell(f"jac gave {given:.9g} and then {again:.9g}")
        self.wrong_variable = int(self._space.free[axis])
        warn(
            "jac does not seem to be the gradient of fun. It is worst for "
            f"x[{self.wrong_variable}], where it gives {given:.6g} and differences give "
            f"{slope:.6g}. Mend it, or omit it."
        )

    def _nearby(self, x: Array, scales: Array) -> Steps[tuple[Array, Array]]:
        point = self._space.reflect(x + JITTER * scales * self._rng.standard_normal(len(x)))
        return point, (yield from self._oracle.gradients(point[None]))[0]

    def _worst_variable(self, x: Array, gradient: Array, scales: Array) -> Steps[int]:
        """Narrow down by groups, so that many variables need few values."""
        suspects = np.arange(len(x))
        while len(suspects) > 1:
            groups = np.array_split(suspects, min(GROUPS, len(suspects)))
            steps = np.zeros((len(groups), len(x)))
            for step, group in zip(steps, groups, strict=True):
                step[group] = STEPS[0] * scales[group] * self._rng.choice([-1, 1], len(group))
            ends = self._space.clip(np.concatenate((x + steps, x - steps)))
            plus, minus = (yield ends, VALUE)[0].reshape(2, -1)
            predicted = np.subtract(*(ends - x).dot(gradient).reshape(2, -1))
            errors = np.nan_to_num(np.abs(plus - minus - predicted), posinf=0)
            sizes = np.abs(plus - minus) + np.abs(predicted)
            suspects = groups[(errors * np.nan_to_num(errors / sizes) ** 2).argmax()]
        return int(suspects[0])

    def _true_slope(
        self, x: Array, gradient: Array, scales: Array, axis: int
    ) -> Steps[float | None]:
        """Return the slope by differences if it clearly contradicts the gradient."""
        given, slopes = gradient[axis], {}
        floor = NEGLIGIBLE * np.abs(gradient * scales).max() / scales[axis]
        for step in STEPS:
            ends = np.array([x, x])
            ends[:, axis] += step * scales[axis] * np.array([1, -1])
            ends = self._space.clip(ends)
            plus, minus = (yield ends, VALUE)[0]
            slopes[step] = slope = (plus - minus) / (ends[0, axis] - ends[1, axis])
            if plus != minus and math.isclose(slope, given, rel_tol=WRONG, abs_tol=floor):
                return None
        ordered = [slopes[step] for step in sorted(slopes)]
        for fine, middle, coarse in zip(ordered, ordered[1:], ordered[2:], strict=False):
            if all(math.isclose(middle, other, rel_tol=AGREED) for other in (fine, coarse)):
                # A staircase is flat at every small step, whatever trend the gradient follows.
                # Where nothing moves at all, the predicted change must be more than rounding.
                visible = max(floor, NEGLIGIBLE * abs(plus) / max(STEPS) / scales[axis])
                is_missed = not any(ordered) and abs(given) > visible
                is_told = 0 < abs(middle) < math.inf or is_missed
                if is_told and not middle == given == 0:
                    return float(middle)
        return None

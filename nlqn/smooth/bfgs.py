"""Descent by BFGS within the bounds (Nocedal and Wright, Chapters 3, 6 and 7).

With the gradient g and an estimate H of the inverse Hessian, the direction is p = −Hg. The line
search looks for a length α that meets the weak Wolfe conditions

    f(x + αp) ≤ f(x) + 10⁻⁴ α gᵀp    and    ∇f(x + αp)ᵀp ≥ 0.9 gᵀp.

The step s = αp and the change y of the gradient then update H, with ρ = 1 / sᵀy:

    H ← (I − ρ s yᵀ) H (I − ρ y sᵀ) + ρ s sᵀ.
"""

import math
from typing import Any

from scipy.linalg.blas import ddot, dnrm2

from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.search.descent import SHORTEST_STEP, VALUE_RESOLUTION, Descent, Start, State
from nlqn.search.line_search import ARMIJO, parabola_minimum, shortened
from nlqn.smooth import tuning
from nlqn.smooth.inverse_hessian import LimitedInverseHessian, inverse_hessian

WOLFE = 0.9  # As in Nocedal and Wright, Section 3.1.
LINE_TRIALS = 25  # A safeguard.


class Bfgs(Descent):
    """BFGS with a line search and an active set (Nocedal and Wright, Chapters 6 and 7)."""

    def __init__(self, oracle: Oracle, start: Start, scales: Array, tol: float | None) -> None:
        super().__init__(oracle, start, scales, tol)
        self._inverse = inverse_hessian(scales)

    def reopen(self, x: Array, value: float, lengths: Array) -> None:
        if x is not self.x or not self.oracle.is_exact:
            self.x, self.value, self.gradient = x, value, None
        self.state, self._inverse, self._updates = State.OPEN, inverse_hessian(lengths), 1

    def _reset(self) -> None:
        self._inverse, self._updates = inverse_hessian(self._scales), 0

    def _plan(self, gradient: Array) -> bool:
        if not self._updates:
            free = self.projected_gradient(gradient) if self.space.bounded else gradient
            slope = free * self._scales
            self.step = slope / -(dnrm2(slope) or 1) * self._length * self._scales
        elif self.space.bounded:
            self.step = self._inverse.bounded_step(self.space, self.x, gradient)
        else:
            self.step = self._inverse.step(gradient)
        self.predicted_decrease = -ddot(gradient, self.step)
        return True

    def _advance(self, length: float) -> Steps[bool]:
        """Move towards a weak Wolfe point. Only a point that is low enough needs its gradient."""
        space, step, rate = self.space, self.step, self.predicted_decrease
        start, start_value, start_gradient = self.x, self.value, self.gradient
        assert start_gradient is not None
        size, taken, has_failed = min(1.0, self._trust / length), 0.0, False
        for _ in range(LINE_TRIALS):
            x, predicted = start + (step if size == 1 else size * step), size * rate
            if space.bounded or self._trust > 1e6:  # So long a step may reach the horizon.
                x = space.clip(x)
                predicted = min(predicted, -ddot(start_gradient, x - start))
                if taken and (x == self.x).all():
                    break
            value, gradient = yield x, self.oracle.eagerly
            fraction = parabola_minimum(value - start_value, size * rate)
            if value < self.value and value <= start_value - ARMIJO * predicted:
                if gradient is None:
                    if fraction > tuning.EXTENSION and not (taken or has_failed):
                        x, value, size = yield from self._extend(x, value, size)
                    gradient = yield from self.oracle.gradient(x, value, self.step_rule)
                if math.isfinite(slope := ddot(gradient, step)):
                    self.x, self.value, self.gradient, taken = x, value, gradient, size
                    if slope >= -WOLFE * rate or has_failed or size * length > space.horizon:
                        break
                    size *= tuning.EXTENSION
                    self._trust = max(self._trust, size * length)
                    continue
            elif gradient is not None and not taken:
                # The point is too high, but its gradient came with it and can be used.
                change = gradient - start_gradient
                mean, ratio = _curvatures(x - start, change, gradient, start_value - value)
                if 0 < ratio < 2 and not has_failed and predicted > size * rate / 2:
                    # f is convex along the whole step, so learn its curvature and plan anew.
                    self._learn(x - start, change)
                    return True
                fraction = _cubic_minimum(predicted, mean, ratio) or fraction
            if taken or (size := size * shortened(fraction)) < self._smallest_size(length):
                break
            has_failed = True
        if taken and self.gradient is not None:
            self._learn(self.x - start, self.gradient - start_gradient, start_value - self.value)
            self._note_step(taken * length)
        return taken > 0

    def _extend(self, x: Array, value: float, size: float) -> Steps[tuple[Array, float, float]]:
        """Try a longer step, as a second value costs less than a wasted gradient."""
        further = self.space.clip(self.x + tuning.EXTENSION * size * self.step)
        if (further != x).any() and (found := (yield further, VALUE)[0]) < value:
            return further, found, tuning.EXTENSION * size
        return x, value, size

    def _smallest_size(self, length: float) -> float:
        visible = VALUE_RESOLUTION * abs(self.value) / self.predicted_decrease
        size = max(visible, SHORTEST_STEP / length)
        if self.oracle.is_exact:
            return size
        # Below their own steps, differences predict nothing.
        return max(size, 0.01 / abs(self.step / self.step_rule.steps(self.x)).max())

    def _learn(self, step: Array, change: Array, decrease: float = 0.0) -> None:
        """Update the inverse Hessian. `decrease` is 0 for a step that was not taken."""
        is_limited = isinstance(self._inverse, LimitedInverseHessian)
        if self.space.bounded and (is_limited or not self._updates):
            change = change * (step != 0)
        curvature, ratio = _curvatures(step, change, self.gradient, decrease)
        if decrease and curvature > math.sqrt(self.step_rule.noise) * abs(self.value):
            # The curvature at the step's end is the one to go on with (Biggs, 1971).
            ratio = min(max(ratio, 1 / tuning.STIFFENING), tuning.STIFFENING)
            change, curvature = ratio * change, ratio * curvature
        if 0 < curvature < math.inf:
            self._inverse.update(step, change, curvature)
            self._updates += 1


def _curvatures(step: Array, change: Array, gradient: Any, decrease: float) -> tuple[float, float]:
    """Return the mean curvature along a step, and that at its end over the mean, from a cubic."""
    mean = ddot(step, change)
    return mean, 6 * (decrease + ddot(gradient, step)) / mean - 2 if mean > 0 else math.nan


def _cubic_minimum(predicted: float, mean: float, ratio: float) -> float | None:
    """Return where along the step that cubic is least, if it has a minimum."""
    first, growth = (2 - ratio) * mean, (ratio - 1) * mean
    square = first * first + 4 * growth * predicted
    root = first + math.sqrt(square) if square > 0 else 0.0
    return 2 * predicted / root if 0 < root < math.inf else None

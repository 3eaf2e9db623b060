"""Descent by quasi-Newton steps within the bounds."""

import math

from scipy.linalg.blas import ddot, dnrm2

from nlqn import tuning
from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.search.descent import (
    ARMIJO,
    SHORTEST_STEP,
    VALUE_RESOLUTION,
    Descent,
    Start,
    State,
    parabola_share,
    shortened,
)
from nlqn.smooth.inverse_hessian import LimitedMetric, new_metric

WOLFE = 0.9  # As in Nocedal and Wright, Section 3.1.
LINE_TRIALS = 25


class Bfgs(Descent):
    def __init__(self, oracle: Oracle, start: Start, scales: Array, tol: float | None) -> None:
        super().__init__(oracle, start, scales, tol)
        self._metric = new_metric(scales)

    def reopen(self, x: Array, value: float, lengths: Array) -> None:
        if x is not self.x or not self.oracle.is_exact:
            self.x, self.value, self.gradient = x, value, None
        self.state, self._metric, self._updates = State.OPEN, new_metric(lengths), 1

    def _reset(self) -> None:
        self._metric, self._updates = new_metric(self._scales), 0

    def _plan(self, gradient: Array) -> bool:
        if not self._updates:
            slope = (self.unheld(gradient) if self._space.bounded else gradient) * self._scales
            self.step = slope / -(dnrm2(slope) or 1) * self._length * self._scales
        elif self._space.bounded:
            self.step = self._metric.bounded_step(self._space, self.x, gradient)
        else:
            self.step = self._metric.step(gradient)
        self.gain = -ddot(gradient, self.step)
        return True

    def _advance(self, length: float) -> Steps[bool]:
        """Move towards a weak Wolfe point. Only a point that is low enough needs its gradient."""
        space, step, gain = self._space, self.step, self.gain
        start, start_value, start_gradient = self.x, self.value, self.gradient
        assert start_gradient is not None
        size, taken, has_failed = min(1.0, self._trust / length), 0.0, False
        for _ in range(LINE_TRIALS):
            x, promised = start + (step if size == 1 else size * step), size * gain
            if space.bounded or self._trust > 1e6:  # So long a step may reach the horizon.
                x = space.clip(x)
                promised = min(promised, -ddot(start_gradient, x - start))
                if taken and (x == self.x).all():
                    break
            value, gradient = yield x, self.oracle.eagerly
            share = parabola_share(value - start_value, size * gain)
            if value < self.value and value <= start_value - ARMIJO * promised:
                if gradient is None:
                    if share > tuning.EXTENSION and not (taken or has_failed):
                        x, value, size = yield from self._extend(x, value, size)
                    gradient = yield from self.oracle.gradient(x, value, self.differences)
                if math.isfinite(slope := ddot(gradient, step)):
                    self.x, self.value, self.gradient, taken = x, value, gradient, size
                    if slope >= -WOLFE * gain or has_failed or size * length > space.horizon:
                        break
                    size *= tuning.EXTENSION
                    self._trust = max(self._trust, size * length)
                    continue
            elif gradient is not None and not taken:  # Too high, but its gradient is paid for.
                change = gradient - start_gradient
                mean, ratio = _bend(x - start, change, gradient, start_value - value)
                if 0 < ratio < 2 and not has_failed and promised > size * gain / 2:
                    # It is convex all the way, and no bound has cut it short: so plan anew.
                    self._learn(x - start, change)
                    return True
                share = _cubic_share(promised, mean, ratio) or share
            if taken or (size := size * shortened(share)) < self._smallest_size(length):
                break
            has_failed = True
        if taken and self.gradient is not None:
            self._learn(self.x - start, self.gradient - start_gradient, start_value - self.value)
            self._note_step(taken * length)
        return taken > 0

    def _extend(self, x: Array, value: float, size: float) -> Steps[tuple[Array, float, float]]:
        """Try a longer step, as a second value costs less than a wasted gradient."""
        further = self._space.clip(self.x + tuning.EXTENSION * size * self.step)
        if (further != x).any() and (found := (yield further, VALUE)[0]) < value:
            return further, found, tuning.EXTENSION * size
        return x, value, size

    def _smallest_size(self, length: float) -> float:
        size = max(VALUE_RESOLUTION * abs(self.value) / self.gain, SHORTEST_STEP / length)
        if self.oracle.is_exact:
            return size
        # Below their own steps, differences promise nothing.
        return max(size, 0.01 / abs(self.step / self.differences.steps(self.x)).max())

    def _learn(self, step: Array, change: Array, fall: float = 0.0) -> None:
        """`fall` is that of a step which has been taken."""
        if self._space.bounded and (isinstance(self._metric, LimitedMetric) or not self._updates):
            change = change * (step != 0)
        curvature, ratio = _bend(step, change, self.gradient, fall)
        if fall and curvature > math.sqrt(self.differences.noise) * abs(self.value):
            # The curvature at the step's end is the one to go on with (Biggs, 1971).
            ratio = min(max(ratio, 1 / tuning.STIFFENING), tuning.STIFFENING)
            change, curvature = ratio * change, ratio * curvature
        if 0 < curvature < math.inf:
            self._metric.update(step, change, curvature)
            self._updates += 1


def _bend(step: Array, change: Array, gradient: Array | None, fall: float) -> tuple[float, float]:
    """Return the mean curvature along a step, and that at its end over the mean, from a cubic."""
    mean = ddot(step, change)
    return mean, 6 * (fall + ddot(gradient, step)) / mean - 2 if mean > 0 else math.nan


def _cubic_share(promised: float, mean: float, ratio: float) -> float | None:
    """Return where along the step that cubic is least, if it has a minimum."""
    first, growth = (2 - ratio) * mean, (ratio - 1) * mean
    square = first * first + 4 * growth * promised
    root = first + math.sqrt(square) if square > 0 else 0.0
    return 2 * promised / root if 0 < root < math.inf else None

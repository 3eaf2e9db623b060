"""Descent by quasi-Newton steps within the bounds."""

import math

from scipy.linalg.blas import ddot, dnrm2

from nlqn import tuning
from nlqn.driver.steps import VALUE, Steps
from nlqn.inputs.space import Array
from nlqn.local.descent import (
    ARMIJO,
    SHORTEST_STEP,
    VALUE_RESOLUTION,
    Descent,
    Start,
    State,
    parabola_share,
    shortened,
)
from nlqn.local.metric import LimitedMetric, new_metric
from nlqn.local.oracle import Oracle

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
        oracle, space, step, gain = self.oracle, self._space, self.step, self.gain
        start, start_value, start_gradient = self.x, self.value, self.gradient
        assert start_gradient is not None
        smallest = max(VALUE_RESOLUTION * abs(start_value) / gain, SHORTEST_STEP / length)
        if not oracle.is_exact:  # Below their own steps, differences promise nothing.
            smallest = max(smallest, 0.01 / abs(step / self.differences.steps(start)).max())
        size, taken, has_failed = min(1.0, self._trust / length), 0.0, False
        for _ in range(LINE_TRIALS):
            x, promised = start + (step if size == 1 else size * step), size * gain
            if space.bounded or self._trust > 1e6:  # So long a step may reach the horizon.
                x = space.clip(x)
                promised = min(promised, -ddot(start_gradient, x - start))
                if taken and (x == self.x).all():
                    break
            value, gradient = yield x, oracle.eagerly
            share = parabola_share(value - start_value, size * gain)
            if value < self.value and value <= start_value - ARMIJO * promised:
                if gradient is None:
                    is_poor = share > tuning.EXTENSION or (
                        oracle.is_costly and not 0.7 < share < 1.5
                    )
                    if is_poor and not taken:  # A second value costs less than a wasted gradient.
                        other = size * min(share, 1.5 if has_failed else tuning.EXTENSION)
                        point = space.clip(start + other * step)
                        if (point != x).any() and (found := (yield point, VALUE)[0]) < value:
                            x, value, size = point, found, other
                    gradient = yield from oracle.gradient(x, value, self.differences)
                if math.isfinite(slope := ddot(gradient, step)):
                    self.x, self.value, self.gradient, taken = x, value, gradient, size
                    if slope >= -WOLFE * gain or has_failed or size * length > space.horizon:
                        break
                    size *= tuning.EXTENSION
                    self._trust = max(self._trust, size * length)
                    continue
            elif (
                gradient is not None and not taken
            ):  # It is paid for, though the point is too high.
                mean, ratio = _bend(
                    x - start, gradient - start_gradient, gradient, start_value - value
                )
                if 0 < ratio < 2 and not has_failed and promised > size * gain / 2:
                    # It is convex all the way, and no bound has cut it short: so plan anew.
                    self._learn(x - start, gradient - start_gradient, None)
                    return True
                share = _cubic_share(promised, mean, ratio) or share
            if taken or (size := size * shortened(share)) < smallest:
                break
            has_failed = True
        if taken and self.gradient is not None:
            self._learn(self.x - start, self.gradient - start_gradient, start_value - self.value)
            self._note_step(taken * length)
        return taken > 0

    def _learn(self, step: Array, change: Array, fall: float | None) -> None:
        if self._space.bounded and (isinstance(self._metric, LimitedMetric) or not self._updates):
            change = change * (step != 0)
        curvature, ratio = _bend(step, change, self.gradient, fall or 0.0)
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

"""Local descent by quasi-Newton steps within the bounds.

SciPy's methods cannot run in steps, step round NaN or give up on a hopeless start.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.driver.steps import VALUE, Steps
from nlqn.inputs.space import Array
from nlqn.local.glide import glide
from nlqn.local.metric import LimitedMetric, Metric, new_metric
from nlqn.local.oracle import FUNCTION, Oracle

ARMIJO, WOLFE = 1e-4, 0.9
EXTENSION, TRUST_GROWTH = 4.0, 10.0
LINE_TRIALS, BISECTIONS = 25, 2
FIRST_GLIDE, LONGEST_GLIDE, AGREEMENT = 4, 12, 0.5
MOST_STIFFENING = 2.0
VALUE_RESOLUTION = 1e-14
ROUNDING_FLOOR = 1e-9  # A line search may fail for a relative gain this small.
GLIDE_FLOOR = 1e-12  # Below this relative gain, a value can confirm nothing.
SHORTEST_STEP, NEGLIGIBLE_STEP = 1e-13, 1e-7  # In units of the scales.
WALL_PROBE = 1e-6  # In units of the scales.
JUMP, SAME_RISE = 1e-5, 0.1  # Of the value, and of the rise.

Enough = Callable[["Descent"], bool]


class State(Enum):
    OPEN = auto()  # It can go on.
    CONVERGED = auto()
    STALLED = auto()  # No step was lower, though the gradient promised one.
    BLOCKED = auto()  # Its way down leads into NaN, or up a jump.


class Descent:
    """A point on its way down. `run` can be called again for as long as the state is OPEN."""

    def __init__(
        self,
        oracle: Oracle,
        x: Array,
        scales: Array,
        length: float,
        tol: float | None = None,
        metric: Metric | None = None,
        glides: bool = False,
    ) -> None:
        """`length` is that of the first step, in units of `scales`."""
        self.x, self.value, self.first_value = x, math.nan, math.nan
        self.gradient: Array | None = None
        self.state, self.iterations = State.OPEN, 0
        self.is_reviewed = False  # Whether probes along every axis have found nothing lower.
        self.gain = math.inf  # What the model promises for the next step.
        self.metric = metric or new_metric(scales)
        self.differences = oracle.differences
        self._oracle, self._space, self._scales, self._tol = oracle, oracle.space, scales, tol
        self._length = length
        self._trust = max(1.0, TRUST_GROWTH * length)
        self._value_at_reset, self._has_failed = math.inf, False
        self._glide_from, self._glide_pause = 1, 2
        self._glides, self._glide_steps = glides and oracle.source == FUNCTION, 0

    @property
    def standing(self) -> float:
        """The value by which it ranks among minima."""
        return self.value

    @property
    def blur(self) -> float:
        """How far noise may leave its value from the minimum's."""
        return 100 * self.differences.noise * abs(self.value)

    @property
    def is_off_by_rounding(self) -> bool:
        return False

    def unheld(self, gradient: Array) -> Array:
        """Return the part of a gradient that nothing holds at x."""
        return gradient * ~self._space.blocked(self.x, gradient)

    def run(self, iterations: int, enough: Enough | None = None) -> Steps[None]:
        if math.isnan(self.value):
            self.value, self.gradient = yield self.x, VALUE
        if not self.iterations:
            self.first_value = self.value
        if self.value == math.inf:
            self.state = State.STALLED
            return
        last = self.iterations + iterations
        while self.iterations < last:
            if self.gradient is None:
                self.gradient = yield from self._oracle.gradient(
                    self.x, self.value, self.differences
                )
            step = self._step(self.gradient)
            self.gain, length = -float(self.gradient.dot(step)), dnrm2(step / self._scales)
            is_short = self._is_short(step, length)
            if VALUE_RESOLUTION * abs(self.value) < self.gain < math.inf and not is_short:
                if enough and self.iterations > 1 and enough(self):
                    return
                if (self._glide_steps and (yield from self._glide(step))) or (
                    yield from self._search_line(step, length)
                ):
                    self.iterations += 1
                    continue
                self._has_failed = True
            if not self._recover(is_short or length < NEGLIGIBLE_STEP):
                yield from self._look_downhill()
                return

    def reopen(self, x: Array, value: float, scales: Array, size: float) -> None:
        """Go on from a point nearby, with the inverse Hessian size * diag(scales)²."""
        if x is not self.x or not self._oracle.is_exact:
            self.x, self.value, self.gradient = x, value, None
        self.state, self.metric = State.OPEN, new_metric(scales)
        self.metric.begin(size)

    def _is_short(self, step: Array, length: float) -> bool:
        return length < SHORTEST_STEP if self._tol is None else dnrm2(step) < self._tol

    def _floor(self) -> float:
        """Return the gain that rounding may hide from a line search."""
        return max(ROUNDING_FLOOR * abs(self.value), self.blur)

    def _can_reset(self) -> bool:
        return self.metric.count > 0

    def _reset(self) -> None:
        self.metric = new_metric(self._scales)

    def _step(self, gradient: Array) -> Array:
        space = self._space
        if self.metric.count:
            if space.bounded:
                return self.metric.bounded_step(space, self.x, gradient)
            return self.metric.step(gradient)
        slope = gradient * self._scales
        if space.bounded:
            slope[space.blocked(self.x, gradient)] = 0
        return slope / -(dnrm2(slope) or 1) * self._length * self._scales

    def _recover(self, is_negligible: bool) -> bool:
        """After a step that gave nothing, mend what may have misled it, or else end the descent."""
        if not (self._oracle.is_exact or self.differences.central):
            self.differences, self.gradient = replace(self.differences, central=True), None
            return True
        floor = self._floor()
        # Without curvature, a step is as short as the failures before it have made it.
        is_negligible &= self._can_reset() or not self._has_failed
        if 0 <= self.gain <= floor or (is_negligible and self.gain >= 0):
            self.state = State.CONVERGED
        elif self._can_reset() and self.value < self._value_at_reset - floor:
            self._value_at_reset = self.value
            self._reset()
            return True
        else:
            self.state = State.STALLED
        return False

    def _look_downhill(self) -> Steps[None]:
        """Steps also shrink to nothing against NaN or a jump, which a few values downhill show."""
        assert self.gradient is not None
        if (is_exact := self._oracle.is_exact) and not self._has_failed:
            return
        slope = self.unheld(self.gradient) * self._scales
        if not 0 < (length := dnrm2(slope)) < math.inf:
            return
        step = slope / -length * self._scales
        sizes = [WALL_PROBE]
        if not is_exact:  # A jump within their steps turns differences round.
            reach = 1 / np.abs(step / self.differences.steps(self.x)).max()
            sizes += [-sizes[0], *[reach, -reach] * bool(reach > sizes[0])]
        points = self._space.clip(self.x + np.outer(sizes, [1, 10]).reshape(-1, 1) * step)
        verdict, self.state = self.state, State.OPEN  # The run may end before the answer comes.
        near, far = ((yield from self._probe(points)) - self.value).reshape(-1, 2).T
        self.state = verdict
        is_jump = (near > JUMP * abs(self.value)) & (np.abs(far - near) < SAME_RISE * near)
        if near[0] == math.inf or (near[0] < 0 and far[0] == math.inf) or is_jump.any():
            self.state = State.BLOCKED
        elif near[0] < -self._floor() and far[0] < 5 * near[0]:
            self.state = State.STALLED  # It does go down, but the metric has been misled.

    def _probe(self, points: Array) -> Steps[Array]:
        return (yield points, VALUE)[0]

    def _glide(self, step: Array) -> Steps[bool]:
        """Go on by gradients alone. A value at the end says whether that may go on."""
        assert self.gradient is not None
        count, self._glide_steps = self._glide_steps, 0
        if not self.metric.count or self.gain < GLIDE_FLOOR * abs(self.value):
            return False
        x, gradient, fall = yield from glide(
            self._space, self.metric, self.x, self.gradient, step, count, self._length
        )
        if not fall:
            return False
        value = (yield x, VALUE)[0]
        if not abs(self.value - value - fall) < AGREEMENT * fall:
            self._glide_pause *= 2
            self._glide_from = self.iterations + self._glide_pause
        if not value < self.value:
            return False
        self.iterations += count // 2
        if abs(self.value - value - fall) < AGREEMENT * fall:
            self._glide_steps = min(2 * count, LONGEST_GLIDE)
        self._length = dnrm2((x - self.x) / self._scales)
        self.x, self.value, self.gradient = x, value, gradient
        return True

    def _search_line(self, step: Array, length: float) -> Steps[bool]:
        """Move to a weak Wolfe point. Only a point that is low enough gets its gradient."""
        oracle, space = self._oracle, self._space
        start, start_value, start_gradient, gain = self.x, self.value, self.gradient, self.gain
        assert start_gradient is not None
        smallest = VALUE_RESOLUTION * abs(start_value) / gain
        if not oracle.is_exact:  # Below their own steps, differences promise nothing.
            smallest = max(smallest, 1 / np.abs(step / self.differences.steps(start)).max() / 100)
        low, high, size, tries = 0.0, math.inf, min(1.0, self._trust / length), 0
        for _ in range(LINE_TRIALS):
            x = start + (step if size == 1 else size * step)
            promised = size * gain
            if space.bounded or self._trust > 1e6:
                x = space.clip(x)
                promised = min(promised, -float(start_gradient.dot(x - start)))
                if low and (x == self.x).all():
                    break
            value, gradient = yield x, VALUE
            excess = value - start_value + size * gain  # The parabola's minimum is at this share:
            share = size * gain / (2 * excess) if excess > 0 else math.inf
            if value < self.value and value <= start_value - ARMIJO * promised:
                if gradient is None:
                    if not low and (
                        share > EXTENSION or (oracle.is_costly and not 0.7 < share < 1.5)
                    ):
                        x, value, size = yield from self._look_further(
                            start, step, x, value, size, share, high
                        )
                    gradient = yield from oracle.gradient(x, value, self.differences)
                slope = float(gradient.dot(step))
                if math.isfinite(slope):
                    self.x, self.value, self.gradient, low = x, value, gradient, size
                    if slope >= -WOLFE * gain or size * length > space.horizon:
                        break
                    size = min(EXTENSION * size, (size + high) / 2)
                    self._trust = max(self._trust, size * length)
                    continue
            high, tries = size, tries + bool(low)
            if low:
                size = (low + high) / 2
            else:
                size *= min(max(share, 0.1), 0.5)
            if tries > BISECTIONS or size < smallest or size * length < SHORTEST_STEP:
                break
        if not low:
            return False
        assert self.gradient is not None
        taken, change = self.x - start, self.gradient - start_gradient
        if space.bounded and (isinstance(self.metric, LimitedMetric) or not self.metric.count):
            change = change * (taken != 0)
        self.metric.update(taken, change * self._stiffening(taken, change, start_value))
        if self._glides and low == 1 and self.iterations >= self._glide_from:
            fall = -float((self.gradient + start_gradient).dot(taken)) / 2
            if abs(start_value - self.value - fall) < AGREEMENT * fall:
                self._glide_steps = FIRST_GLIDE
        self._length = low * length
        self._trust = max(self._trust, TRUST_GROWTH * self._length)
        return True

    def _stiffening(self, step: Array, change: Array, start_value: float) -> float:
        """Return the curvature at the step's end over its mean, from a cubic (Biggs, 1971)."""
        assert self.gradient is not None
        mean = float(step.dot(change))
        if not mean > math.sqrt(self.differences.noise) * abs(self.value):
            return 1.0
        ratio = 6 * (start_value - self.value + float(self.gradient.dot(step))) / mean - 2
        return min(max(ratio, 1 / MOST_STIFFENING), MOST_STIFFENING)

    def _look_further(
        self,
        start: Array,
        step: Array,
        x: Array,
        value: float,
        size: float,
        share: float,
        high: float,
    ) -> Steps[tuple[Array, float, float]]:
        """Try the parabola's minimum by its value, before a gradient is paid for."""
        other = min(size * min(share, EXTENSION), (size + high) / 2)
        point = self._space.clip(start + other * step)
        if (point == x).all():
            return x, value, size
        found = (yield point, VALUE)[0]
        return (point, found, other) if found < value else (x, value, size)

"""Values and gradients as steps, wherever the gradients come from."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nlqn.core.best import BestPoint
from nlqn.core.differences import COMPLEX_STEP, SCHEMES, complex_step, parabola, probe_axes
from nlqn.core.requests import BOTH, GRADIENT, VALUE, Steps
from nlqn.core.space import EPS, Array

FUNCTION, JOINT, PAIRED = "function", "joint", "paired"  # jac=grad, jac=True, and fun_and_jac.


@dataclass(frozen=True)
class StepRule:
    """The steps of a gradient by differences, from each variable's length and the noise."""

    anchor: Array  # The point at which the lengths and the noise were measured.
    lengths: Array  # How far each variable must go to change f by its own size.
    noise: float = EPS  # The noise of f, relative to its size.
    is_central: bool = False
    is_short: bool = False  # Whether central steps are only as long as forward ones.

    def steps(self, x: Array) -> Array:
        """These balance truncation against noise (Gill, Murray and Wright, 1981, Section 8.6)."""
        is_long = self.is_central and not self.is_short
        fraction = self.noise ** (1 / 3) if is_long else math.sqrt(self.noise)
        # A variable that has gone far has shown a longer scale than the measured one.
        lengths = np.maximum(self.lengths, 0.1 * np.abs(x - self.anchor))
        return np.maximum(fraction * lengths, 8 * np.spacing(np.abs(x)))


class Estimate(NamedTuple):
    """A gradient by differences, with their steps."""

    x: Array
    value: float
    steps: Array
    gradient: Array

    def stands_for(self, point: Array) -> bool:
        return bool((np.abs(point - self.x) <= 1.5 * self.steps).all())


class Oracle:
    """Turns the wish for a gradient into the requests that it takes, and knows their cost."""

    def __init__(self, best: BestPoint, source: str, lengths: Array) -> None:
        """`source` is FUNCTION, JOINT, PAIRED or one of SCHEMES."""
        self.best, self.space, self.source = best, best.space, source
        self.step_rule = StepRule(self.space.start, lengths, is_central=source == "3-point")
        self.is_costly = self.source in SCHEMES
        self.is_exact = self.source in (FUNCTION, JOINT, PAIRED, "cs")
        self.value_cost = 2 if self.source == JOINT else 1
        n = self.space.n
        costs = {FUNCTION: 1, JOINT: 0, PAIRED: 2, "3-point": 2 * n}
        self.gradient_cost = costs.get(self.source, n)  # The cost at a point whose value is known.
        # What to ask for at a point that will probably need its gradient.
        self.eagerly = BOTH if self.source == PAIRED else VALUE
        self.iteration_cost = self.value_cost + (1 if self.source == PAIRED else self.gradient_cost)
        self._latest: Estimate | None = None

    def gradient(self, x: Array, value: float, step_rule: StepRule | None = None) -> Steps[Array]:
        """Return the gradient at a point whose value is known, and came without one."""
        if not self.is_costly:
            return (yield x, GRADIENT if self.source == FUNCTION else self.eagerly)[1]
        if value == math.inf:
            return np.full(len(x), np.nan)
        rule = step_rule or self.step_rule
        if self.source == "cs":
            steps, gradient = 0 * x, (yield from complex_step(x, COMPLEX_STEP * rule.lengths))
        else:
            steps = rule.steps(x)
            stencil = yield from probe_axes(self.space, x, value, steps, rule.is_central)
            gradient = parabola(stencil.offsets, stencil.changes())[0]
        self._latest = Estimate(x, value, steps, gradient)
        if self.best.derivatives is None or value <= self.best.derivatives.value:
            self.best.derivatives = self._latest
        return gradient

    def gradients(self, points: Array) -> Steps[Array]:
        if self.source == FUNCTION:
            return (yield points, GRADIENT)[1]
        return (yield from self.values_and_gradients(points))[1]

    def values_and_gradients(self, points: Array) -> Steps[tuple[Array, Array]]:
        values, gradients = yield points, self.eagerly
        if self.source == FUNCTION:
            gradients = (yield points, GRADIENT)[1]
        elif self.is_costly:
            gradients = np.empty(points.shape)
            for row, (x, value) in enumerate(zip(points, values, strict=True)):
                gradients[row] = yield from self.gradient(x, value)
        return values, gradients

    def best_gradient(self) -> Array | None:
        """Return the gradient at the best point, or an estimate that stands for it."""
        if self.best.gradient is not None:
            return self.space.gradient_from_user(self.best.gradient)
        for known in filter(None, (self._latest, self.best.derivatives)):
            if known.stands_for(self.best.point):
                return known.gradient
        return None

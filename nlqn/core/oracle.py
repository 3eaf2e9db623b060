"""Values and gradients as steps, wherever the gradients come from."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nlqn.core.differences import COMPLEX_STEP, SCHEMES, complex_step, parabola, probe_axes
from nlqn.core.requests import BOTH, GRADIENT, VALUE, Steps
from nlqn.core.space import EPS, Array, Space

FUNCTION, JOINT, PAIRED = "function", "joint", "paired"  # jac=grad, jac=True, and fun_and_jac.


@dataclass(frozen=True)
class StepRule:
    """The steps of a gradient by differences, from each variable's length and the noise."""

    anchor: Array  # Where the rest was measured.
    lengths: Array  # Over these, f changes by its own size.
    noise: float = EPS  # Relative to that size.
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
    """A gradient by differences, which also stands for the points within `steps` of x."""

    x: Array
    steps: Array
    gradient: Array


@dataclass
class Oracle:
    space: Space
    source: str  # FUNCTION, JOINT, PAIRED or one of SCHEMES.
    step_rule: StepRule

    def __post_init__(self) -> None:
        self.is_costly = self.source in SCHEMES
        self.is_exact = self.source in (FUNCTION, JOINT, PAIRED, "cs")
        self.value_cost = 2 if self.source == JOINT else 1
        n = self.space.n
        costs = {FUNCTION: 1, JOINT: 0, PAIRED: 2, "3-point": 2 * n}
        self.gradient_cost = costs.get(self.source, n)  # At a point that has its value.
        # What to ask for at a point that will probably need its gradient.
        self.eagerly = BOTH if self.source == PAIRED else VALUE
        self.iteration_cost = self.value_cost + (1 if self.source == PAIRED else self.gradient_cost)
        self.estimates: list[Estimate] = []  # The latest, and the one at the lowest value.
        self._lowest = math.inf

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
        latest = Estimate(x, steps, gradient)
        self.estimates = [latest, latest if value <= self._lowest else self.estimates[1]]
        self._lowest = min(self._lowest, value)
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

    def estimate_at(self, x: Array) -> Array | None:
        for known, steps, gradient in self.estimates:
            if (np.abs(x - known) <= 1.5 * steps).all():
                return gradient
        return None

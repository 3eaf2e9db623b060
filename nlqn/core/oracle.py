"""Values and gradients as steps, wherever the gradients come from."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nlqn.core.difference_steps import Differences
from nlqn.core.differences import SCHEMES
from nlqn.core.requests import BOTH, GRADIENT, VALUE, Steps
from nlqn.core.space import Array, Space

FUNCTION, JOINT, PAIRED = "function", "joint", "paired"  # jac=grad, jac=True, and fun_and_jac.


class Estimate(NamedTuple):
    """A gradient by differences, which also stands for the points within `steps` of x."""

    x: Array
    steps: Array
    gradient: Array


@dataclass
class Oracle:
    space: Space
    source: str  # FUNCTION, JOINT, PAIRED or one of SCHEMES.
    differences: Differences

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

    def gradient(
        self, x: Array, value: float, differences: Differences | None = None
    ) -> Steps[Array]:
        """Return the gradient at a point whose value is known, and came without one."""
        if not self.is_costly:
            return (yield x, GRADIENT if self.source == FUNCTION else self.eagerly)[1]
        if value == math.inf:
            return np.full(len(x), np.nan)
        differences = differences or self.differences
        if self.source == "cs":
            gradient = yield from differences.complex_gradient(x)
        else:
            gradient = yield from differences.gradient(self.space, x, value)
        latest = Estimate(x, differences.steps(x) * (self.source != "cs"), gradient)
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

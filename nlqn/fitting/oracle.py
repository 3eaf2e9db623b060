"""A fit's linear models as steps, and its gradients for the parts that need no more."""

import math

import numpy as np

from nlqn.core.oracle import Oracle, StepRule
from nlqn.core.requests import CAREFUL, JACOBIAN, VALUE, Steps
from nlqn.core.space import Array
from nlqn.fitting.linear import LinearModel
from nlqn.search.descent import ROUNDING_FLOOR


class FitOracle(Oracle):
    lowest: LinearModel | None = None  # Among equal costs, the latest.

    def linear(self, x: Array, cost: float, is_careful: bool = False) -> Steps[LinearModel]:
        """Return the model at a point whose cost has just been asked for."""
        lowest = self.lowest
        if lowest and lowest.is_careful >= is_careful and (lowest.x == x).all():
            return lowest
        _, linear = yield x, CAREFUL if is_careful else JACOBIAN
        linear.cost = cost
        if lowest is None or cost <= lowest.cost:
            self.lowest = linear
        return linear

    def gradient(self, x: Array, value: float, step_rule: StepRule | None = None) -> Steps[Array]:
        if value == math.inf:
            return np.full(len(x), np.nan)
        return (yield from self.linear(x, value)).gradient

    def gradients(self, points: Array) -> Steps[Array]:
        return (yield from self.values_and_gradients(points))[1]

    def values_and_gradients(self, points: Array) -> Steps[tuple[Array, Array]]:
        values, gradients = np.empty(len(points)), np.empty(points.shape)
        for row, x in enumerate(points):
            values[row], _ = yield x, VALUE
            gradients[row] = yield from self.gradient(x, values[row])
        return values, gradients

    def estimate_at(self, x: Array) -> Array | None:
        """The lowest model also stands for points that it cannot tell from its own."""
        if (lowest := self.lowest) is None:
            return None
        shift = lowest.factor @ (x - lowest.x)
        return lowest.gradient if shift @ shift <= ROUNDING_FLOOR * lowest.cost else None

"""A fit's linear models as steps, and its gradients for the parts that need no more."""

import math

import numpy as np

from nlqn.core.oracle import Oracle, StepRule
from nlqn.core.requests import JACOBIAN, VALUE, Steps
from nlqn.core.space import Array
from nlqn.fitting.linear import CAREFUL, LinearModel


class FitOracle(Oracle):
    """Its gradients come with the linear model, of which the best point keeps the lowest."""

    def linear(self, x: Array, cost: float, is_careful: bool = False) -> Steps[LinearModel]:
        """Return the model at a point whose cost has just been asked for."""
        lowest = self.best.derivatives
        if lowest and lowest.is_careful >= is_careful and (lowest.x == x).all():
            return lowest
        _, linear = yield x, CAREFUL if is_careful else JACOBIAN
        linear.cost = cost
        if lowest is None or cost <= lowest.cost:
            self.best.derivatives = linear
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

"""What an evaluation costs. Each method returns the values that it is charged for."""

import numpy as np

from problems.base import Array


class PaperCost:
    """A value and a gradient are separate evaluations."""

    def of_value(self, x: Array) -> int:
        return 1

    def with_gradient(self, x: Array) -> int:
        return 0

    def of_values(self, points: Array) -> Array:
        return np.ones(len(points))

    def with_gradients(self, points: Array) -> Array:
        return np.zeros(len(points))


class AdjointCost(PaperCost):
    """A gradient needs the value at its point, so it pays for one that the run has skipped.

    That value is then free, once. So neither the order of calls nor their batching matters.
    """

    def __init__(self) -> None:
        self._is_prepaid: dict[int, bool] = {}  # By the hash of each point that has a value.

    def of_value(self, x: Array) -> int:
        key = hash(x.tobytes())
        is_prepaid, self._is_prepaid[key] = self._is_prepaid.get(key), False
        return 0 if is_prepaid else 1

    def with_gradient(self, x: Array) -> int:
        if (key := hash(x.tobytes())) in self._is_prepaid:
            return 0
        self._is_prepaid[key] = True
        return 1

    def of_values(self, points: Array) -> Array:
        return np.array([self.of_value(x) for x in points])

    def with_gradients(self, points: Array) -> Array:
        return np.array([self.with_gradient(x) for x in points])


class DifferencesCost(PaperCost):
    """A gradient costs as much as forward differences do: one evaluation for each variable."""

    def with_gradient(self, x: Array) -> int:
        return len(x) - 1

    def with_gradients(self, points: Array) -> Array:
        return np.full(len(points), points.shape[1] - 1)


COSTS = {"paper": PaperCost, "adjoint": AdjointCost, "differences": DifferencesCost}
DEFAULT_COST = "paper"

"""The one counter that stands between every solver and its problem."""

import math

import numpy as np

from problems.base import Array, Function
from problems.constraints import violation


class RunOver(BaseException):
    """Ends a run from inside the objective, past a solver's `except Exception`."""


class Counter:
    """Counts each value and each gradient as one evaluation, and records each improvement.

    It takes one point or rows. Of a batch that crosses the budget, the part that fits counts.
    Only a feasible point can be an improvement, and calls of constraints are free.
    """

    def __init__(
        self,
        function: Function,
        budget: int,
        target: float,
        bounds: Array | None = None,
        ctol: float = 0.0,
    ) -> None:
        self.constraints, self.ctol = function.constraints, ctol
        self._function, self._budget, self._target, self._bounds = function, budget, target, bounds
        self.nfev = self.njev = 0
        self.best_f = math.inf
        self.best_x: Array | None = None
        self.improvements: list[tuple[int, int, float]] = []  # nfev, njev, value
        self.stop: str | None = None

    def value(self, x: Array) -> float:
        self._affordable(1)
        self.nfev += 1
        value = float(self._function.value(x))
        if value < self.best_f:
            self._record(x, value, self.nfev)
            self._end_if(self.best_f <= self._target, "target")
        return value

    def gradient(self, x: Array) -> Array:
        self._affordable(1)
        self.njev += 1
        return self._function.gradient(x)

    def values(self, points: Array) -> Array:
        count, before = self._affordable(len(points)), self.nfev
        self.nfev += count
        values = self._function.value(points[:count])
        for i in np.flatnonzero(values < self.best_f).tolist():
            if values[i] < self.best_f:
                self._record(points[i], float(values[i]), before + i + 1)
        self._end_if(self.best_f <= self._target, "target")
        self._end_if(count < len(points), "budget")
        return values

    def gradients(self, points: Array) -> Array:
        count = self._affordable(len(points))
        self.njev += count
        gradients = self._function.gradient(points[:count])
        self._end_if(count < len(points), "budget")
        return gradients

    def _affordable(self, wanted: int) -> int:
        left = self._budget - self.nfev - self.njev
        self._end_if(left == 0 or self.stop is not None, self.stop or "budget")
        return min(wanted, left)

    def _end_if(self, condition: bool, reason: str) -> None:
        if condition:
            self.stop = reason
            raise RunOver

    def _record(self, x: Array, value: float, nfev: int) -> None:
        if value > -math.inf and self._is_feasible(x):
            self.best_f, self.best_x = value, np.array(x, dtype=float)
            self.improvements.append((nfev, self.njev, value))

    def _is_feasible(self, x: Array) -> bool:
        bounds = self._bounds
        if bounds is not None and not ((bounds[0] <= x) & (x <= bounds[1])).all():
            return False
        return not self.constraints or violation(self.constraints, x) <= self.ctol

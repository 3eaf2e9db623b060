"""The one counter that stands between every solver and its problem."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from problems.base import Array, Function
from problems.constraints import violation, wrapped
from runners.run.costs import COSTS, DEFAULT_COST


class RunOver(BaseException):
    """Ends a run from inside the objective, past a solver's `except Exception`."""


class Counted(Protocol):
    """The problem as a solver calls it: at one point, or at rows."""

    constraints: tuple[Any, ...]
    ctol: float

    def value(self, x: Array) -> float: ...
    def gradient(self, x: Array) -> Array: ...
    def values(self, points: Array) -> Array: ...
    def gradients(self, points: Array) -> Array: ...
    def residuals(self, x: Array) -> Array: ...
    def jacobian(self, x: Array) -> Array: ...
    def recommend(self, x: Array) -> None: ...


class Counter:
    """Counts values and gradients against the budget, and records each improvement.

    Of a batch that crosses the budget, the part that fits counts. Only a feasible point can be an
    improvement. A solver's calls of constraints are counted apart, and are free.
    """

    def __init__(
        self,
        function: Function,
        budget: int,
        target: float,
        bounds: Array | None = None,
        ctol: float = 0.0,
        cost: str = DEFAULT_COST,
    ) -> None:
        self.function, self._budget, self._target, self._bounds = function, budget, target, bounds
        self._cost, self.ctol = COSTS[cost](), ctol
        self.nfev = self.njev = 0
        self.constraint_calls = {"constr_nfev": 0, "constr_njev": 0}
        tallies = [partial(self._tallied, name) for name in self.constraint_calls]
        self.constraints = tuple(wrapped(each, *tallies) for each in function.constraints)
        self.best_f = math.inf
        self.best_x: Array | None = None
        self.improvements: list[tuple[int, int, float]] = []  # nfev, njev, value
        self.stop: str | None = None

    def value(self, x: Array) -> float:
        self._pay(self._cost.of_value(x), 0)
        return self._noted(x, float(self.function.value(x)))

    def gradient(self, x: Array) -> Array:
        self._pay(self._cost.with_gradient(x), 1)
        return self.function.gradient(x)

    def residuals(self, x: Array) -> Array:
        """They count as a value, and their Jacobian as a gradient."""
        assert self.function.residuals is not None
        self._pay(self._cost.of_value(x), 0)
        residuals = self.function.residuals(x)
        self._noted(x, float(residuals @ residuals))
        return residuals

    def jacobian(self, x: Array) -> Array:
        assert self.function.jacobian is not None
        self._pay(self._cost.with_gradient(x), 1)
        return self.function.jacobian(x)

    def values(self, points: Array) -> Array:
        counts = self.nfev + self._affordable(self._cost.of_values(points), 0)
        self.nfev = int(counts.max(initial=self.nfev))
        values = self.function.value(points[: len(counts)])
        for i in np.flatnonzero(values < self.best_f).tolist():
            if values[i] < self.best_f:
                self._record(points[i], float(values[i]), counts.item(i))
        self._end_if(self.best_f <= self._target, "target")
        self._end_if(len(counts) < len(points), "budget")
        return values

    def gradients(self, points: Array) -> Array:
        counts = self._affordable(self._cost.with_gradients(points), 1)
        self._pay(int(counts.max(initial=0)), len(counts))
        gradients = self.function.gradient(points[: len(counts)])
        self._end_if(len(counts) < len(points), "budget")
        return gradients

    def recommend(self, x: Array) -> None:
        """Without noise, the best value seen speaks for itself."""

    def conclude(self) -> None:
        """Settle the score, once the solver has ended."""

    def _noted(self, x: Array, value: float) -> float:
        if value < self.best_f:
            self._record(x, value, self.nfev)
            self._end_if(self.best_f <= self._target, "target")
        return value

    def _pay(self, values: int, gradients: int) -> None:
        is_over = values + gradients > self._left()
        self._end_if(is_over or self.stop is not None, self.stop or "budget")
        self.nfev += values
        self.njev += gradients

    def _affordable(self, values: Array, gradients: int) -> NDArray[np.int_]:
        """Return the running count of values, over the rows that the budget allows."""
        count = (values + gradients).cumsum().searchsorted(self._left(), side="right")
        self._end_if(count == 0 < len(values) or self.stop is not None, self.stop or "budget")
        return values[:count].cumsum(dtype=int)

    def _left(self) -> int:
        return self._budget - self.nfev - self.njev

    def _tallied(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            self.constraint_calls[name] += 1
            return function(*arguments, **keywords)

        return call

    def _end_if(self, condition: bool, reason: str) -> None:
        if condition:
            self.stop = reason
            raise RunOver

    def _record(self, x: Array, value: float, nfev: int) -> None:
        if value > -math.inf and self._is_feasible(x):
            self.best_f, self.best_x = value, np.array(x, dtype=float)
            self.improvements.append((nfev, self.njev, value))

    def _is_feasible(self, x: Array) -> bool:
        bounds, constraints = self._bounds, self.function.constraints
        if bounds is not None and not ((bounds[0] <= x) & (x <= bounds[1])).all():
            return False
        return not constraints or violation(constraints, x) <= self.ctol

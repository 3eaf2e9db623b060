"""The objective as the variants see it: in search coordinates, counted and within budget."""

import contextvars
import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.calls import UserFunctions
from nlqn.space import Array, Space
from nlqn.workers import Pool

CHUNK_NUMBERS = 2**21  # The most coordinates that a batch made in chunks holds at once.
DIFFERENCE_STEP = math.sqrt(np.finfo(float).eps)


class Status(IntEnum):
    TARGET = 0
    BUDGET = 1
    CALLBACK = 2
    NO_FINITE_VALUE = 3
    EXCEPTION = 4
    ALL_FIXED = 5


class Stop(BaseException):
    """Ends a variant's endless loop. A user's line search cannot swallow it by accident."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Objective:
    """Points are rows and must lie in the box. A value that is not finite comes back as inf."""

    def __init__(
        self,
        functions: UserFunctions,
        space: Space,
        budget: int,
        target: float | None,
        callback: Callable[[OptimizeResult], Any] | None,
        pool: Pool | None,
        caller_context: contextvars.Context,
    ) -> None:
        self.space = space
        self.nfev = self.njev = self.nit = 0
        self._functions, self._callback, self._pool = functions, callback, pool
        self._budget = budget
        self._target = -math.inf if target is None else target
        self._joint = functions.jac is True
        self._effort_per_evaluation = 2 / (space.n + 1) if functions.jac is None else 1.0
        self._last_gradient: Any = None
        self._best_x, self._best_f = space.to_user(space.start), math.inf
        self._nonfinite_start = math.nan
        # The user's code runs under the user's NumPy error settings, not under ours.
        self._as_caller = caller_context.run

    @property
    def effort(self) -> float:
        """The evaluations so far, with finite differences scaled to the cost of a gradient."""
        return (self.nfev + self.njev) * self._effort_per_evaluation

    def start(self) -> float:
        """Return f(x₀), the first evaluation of every run."""
        return self.value(self.space.start)

    def value(self, point: Array) -> float:
        if self.nfev + self.njev + self._joint >= self._budget:
            raise Stop(Status.BUDGET)
        x = self.space.to_user(point)
        self.nfev += 1
        self.njev += self._joint
        value, self._last_gradient = self._as_caller(self._functions.value, x)
        if not math.isfinite(value):
            if self.nfev == 1:
                self._nonfinite_start = value
            return math.inf
        if value < self._best_f:
            self._best_x, self._best_f = x.copy(), value
            self._stop_at_target()
        return value

    def gradient(self, point: Array, value: float) -> Array:
        """Return the gradient at the point that `value()` has just been asked for."""
        if self._joint:
            return self.space.gradient_from_user(self._last_gradient)
        if self._functions.jac is None:
            return self._differences(point[None], np.array([value]))[0]
        if self.nfev + self.njev >= self._budget:
            raise Stop(Status.BUDGET)
        self.njev += 1
        _, gradient = self._as_caller(self._functions.gradient, self.space.to_user(point))
        return self.space.gradient_from_user(gradient)

    def values(self, points: Array) -> Array:
        return self._batch("value", points)[0]

    def gradients(self, points: Array) -> Array:
        if callable(self._functions.jac):
            return self._batch("gradient", points)[1]
        return self.values_and_gradients(points)[1]

    def values_and_gradients(self, points: Array) -> tuple[Array, Array]:
        values, gradients = self._batch("value", points)
        if self._functions.jac is None:
            gradients = self._differences(points, values)
        elif not self._joint:
            gradients = self._batch("gradient", points)[1]
        return values, gradients

    def end_iteration(self) -> None:
        self.nit += 1
        if self._callback is None:
            return
        try:
            answer = self._as_caller(self._callback, self.progress())
        except StopIteration:
            answer = True
        if isinstance(answer, bool | np.bool_) and answer:
            raise Stop(Status.CALLBACK)

    def progress(self) -> OptimizeResult:
        fun = self._best_f if math.isfinite(self._best_f) else self._nonfinite_start
        return OptimizeResult(
            x=self._best_x.copy(), fun=fun, nfev=self.nfev, njev=self.njev, nit=self.nit
        )

    def _stop_at_target(self) -> None:
        if self._best_f <= self._target:
            raise Stop(Status.TARGET)

    def _batch(self, method: str, points: Array) -> tuple[Any, Any]:
        """Evaluate as many of the points as the budget allows, and stop if that is not all."""
        affordable = (self._budget - self.nfev - self.njev) // (1 + self._joint)
        if affordable == 0 or (affordable < len(points) and method == "gradient"):
            raise Stop(Status.BUDGET)  # Gradients alone cannot improve the result.
        results = self._call(method, self.space.to_user(points[:affordable]))
        self._stop_at_target()  # After the whole batch, so that `workers` changes nothing.
        if affordable < len(points):
            raise Stop(Status.BUDGET)

        values = gradients = None
        if method == "value":
            values = self._joined([value for value, _ in results])
            values[~np.isfinite(values)] = np.inf
        if method == "gradient" or self._joint:
            gradients = self.space.gradient_from_user(self._joined([g for _, g in results]))
        return values, gradients

    def _joined(self, parts: list[Any]) -> Array:
        if not self._functions.vectorized:
            return np.array(parts)
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _call(self, method: str, xs: Array) -> list[Any]:
        """Return the results block by block. The best point is kept even if a later one raises."""
        if not self._functions.vectorized:
            blocks = list(xs)
        elif self._pool is None:
            blocks = [xs]
        else:
            blocks = np.array_split(xs, min(len(xs), self._pool.size))

        results = []
        if self._pool is None:
            for block in blocks:
                self._count(method, block)
                results.append(self._as_caller(getattr(self._functions, method), block))
                self._keep_best(block, results[-1][0])
            return results

        self._count(method, xs)
        for block, result in zip(
            blocks, self._as_caller(self._pool.apply, method, blocks), strict=True
        ):
            results.append(result)
            if not isinstance(result, Exception):
                self._keep_best(block, result[0])
        for result in results:
            if isinstance(result, Exception):
                raise result
        return results

    def _count(self, method: str, block: Array) -> None:
        count = len(block) if block.ndim == 2 else 1
        self.nfev += count * (method == "value")
        self.njev += count * (method == "gradient" or self._joint)

    def _keep_best(self, block: Array, values: Any) -> None:
        if values is None:
            return
        if block.ndim == 2:
            lowest = np.where(np.isfinite(values), values, np.inf).argmin()
            block, values = block[lowest], float(values[lowest])
        if -math.inf < values < self._best_f:
            self._best_x, self._best_f = block.copy(), values

    def _differences(self, points: Array, values: Array) -> Array:
        """Forward differences, turned round or shortened to stay in the box."""
        space, n = self.space, self.space.n
        size = DIFFERENCE_STEP * np.maximum(np.abs(points), min(space.sigma0, 1.0))
        above, below = space.upper - points, points - space.lower
        forward = above >= np.minimum(size, below)
        moved = space.clip(points + np.where(forward, size, -size))

        gradients = np.full(points.shape, np.nan)
        wanted = np.argwhere(np.broadcast_to(np.isfinite(values)[:, None], points.shape))
        chunk = max(1, CHUNK_NUMBERS // n)
        for first in range(0, len(wanted), chunk):
            rows, axes = wanted[first : first + chunk].T
            probes = points[rows]
            probes[np.arange(len(rows)), axes] = moved[rows, axes]
            steps = moved[rows, axes] - points[rows, axes]
            gradients[rows, axes] = (self.values(probes) - values[rows]) / steps
        return gradients

"""The one place where requests are counted, replayed, logged and stopped."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.best import BestPoint
from nlqn.core.budget import Budget
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.failures import Failures
from nlqn.core.observer import Observer
from nlqn.core.progress import ProgressLine
from nlqn.core.requests import GRADIENT, IMAGINARY, Answer, joined, part_of
from nlqn.core.space import Array
from nlqn.core.status import Status, Stop


class Driver:
    """A request is opened, its points' results are entered in order, and it is closed."""

    def __init__(
        self,
        budget: Budget,
        best: BestPoint,
        target: float,
        time_limit: float,
        callback: Callable[[OptimizeResult], Any] | None,
        disp: bool,
        observer: Observer,
    ) -> None:
        self.budget, self.best, self.space, self.target = budget, best, best.space, target
        self.failures, self.first_value, self.nit = Failures(self.space), math.nan, 0
        self.checkpoint: Checkpoint | None = None
        # It takes the calls that are still under way, and is told whether it may wait for them.
        self.settle: Callable[[bool], None] = lambda may_wait: None
        self.line = ProgressLine(budget, best) if disp else None
        self._time_limit, self._callback, self.observer = time_limit, callback, observer
        self._parts: list[Answer] = []
        self.restart_clock()

    @property
    def is_replaying(self) -> bool:
        return self.checkpoint is not None and self.checkpoint.is_replaying

    def open(self, points: Array, kind: str) -> Array:
        """Return the user's points that the budget allows and no checkpoint answers, as rows."""
        budget, rows = self.budget, points if points.ndim == 2 else points[None]
        affordable = (budget.limit - budget.spent) // budget.costs[kind]
        if affordable <= 0 or (affordable < len(rows) and kind == GRADIENT):
            raise Stop(Status.BUDGET)  # Gradients alone cannot improve the result.
        self._points, self._kind, self._parts = points, kind, []
        xs = self.space.to_user(rows[:affordable])
        while self.checkpoint and len(xs) and (stored := self.checkpoint.replay(kind, xs[0])):
            self.restart_clock()
            budget.count(kind, 1)
            self._note_rows(xs[:1], *stored)
            self._parts.append(stored)
            xs = xs[1:]
        return xs

    def enter(self, xs: Array, values: Any, gradients: Any, in_order: bool = True) -> None:
        """Take the results of rows that have been counted. Only those in order can be replayed."""
        best_row = None
        try:
            best_row = self._note_rows(xs, values, gradients)
        finally:  # They are paid for, even if a constraint raises or runs out of time.
            if self.checkpoint and in_order:
                self.checkpoint.append(self._kind, xs, values, gradients, best_row)
        self._parts.append((values, gradients))

    def close(self) -> Answer:
        self.check()  # After the whole batch, so that `workers` changes nothing.
        if self._points.ndim == 1:
            return self._for_search(*part_of(self._parts[0], 0))
        values, gradients = joined(self._parts, np.concatenate)
        if len(gradients if values is None else values) < len(self._points):
            raise Stop(Status.BUDGET)
        if values is not None:
            values[~np.isfinite(values)] = np.inf
        return values, None if gradients is None else self.space.gradient_from_user(gradients)

    def enter_point(self, kind: str, x: Array, value: Any, gradient: Any) -> Answer:
        """Enter and close one point without a batch's overhead, where there is no checkpoint."""
        best, is_best = self.best, False
        self.failures.note(value, gradient)
        if best.gradient is None and gradient is not None:
            best.offer_gradient(x, gradient)
        if kind not in (GRADIENT, IMAGINARY):
            if self.budget.nfev == 1:
                self.first_value = value
            if value < best.value or not best.is_feasible:
                is_best = best.offer(x, value, gradient, self.budget.spent)
        if is_best or self.line:
            self.check()
        return self._for_search(value, gradient)

    def check(self) -> None:
        if self.line:
            self.line.update()
        if self.best.reaches(self.target):
            raise Stop(Status.TARGET)

    def restart_clock(self) -> None:
        """A replay takes no time from the limit, or slow constraints would never get past it."""
        self.deadline = time.time() + self._time_limit

    def check_time(self) -> None:
        is_late = self.deadline < math.inf and self.budget.nfev and time.time() > self.deadline
        if is_late and not self.is_replaying:
            raise Stop(Status.TIME_LIMIT)

    def end_iteration(self) -> None:
        self.nit += 1
        self.failures.warn()
        if self._callback is None:
            return
        try:
            answer = self._callback(self.progress())
        except StopIteration:
            answer = True
        if isinstance(answer, bool | np.bool_) and answer:
            raise Stop(Status.CALLBACK)

    def progress(self) -> OptimizeResult:
        best = self.best
        return OptimizeResult(
            x=best.x.copy(),
            fun=best.value if math.isfinite(best.value) else self.first_value,
            fun_error=best.error,
            nfev=self.budget.nfev,
            njev=self.budget.njev,
            nfail=self.failures.count,
            nit=self.nit,
            maxcv=best.violation,
        )

    def _note_rows(self, xs: Array, values: Any, gradients: Any) -> int | None:
        """Return the row that is now the best point, if one is."""
        best, budget = self.best, self.budget
        self.failures.note_rows(values, gradients)
        if best.gradient is None and gradients is not None:
            for row in np.flatnonzero(xs[:, 0] == best.x[0]).tolist():
                best.offer_gradient(xs[row], gradients[row])
        if self._kind in (GRADIENT, IMAGINARY):
            return None
        if budget.nfev == len(xs):
            self.first_value = float(values[0])
        best_row, cost = None, budget.costs[self._kind]
        for row in (values < best.feasible_value).nonzero()[0].tolist():
            gradient = None if gradients is None else gradients[row]
            if best.offer(
                xs[row], values[row], gradient, budget.spent - cost * (len(xs) - row - 1)
            ):
                best_row = row
        return best_row

    def _for_search(self, value: Any, gradient: Any) -> Answer:
        if gradient is not None:
            gradient = self.space.gradient_from_user(gradient)
        return value if value is None or math.isfinite(value) else math.inf, gradient

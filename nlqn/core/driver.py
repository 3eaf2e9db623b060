"""The one place where requests are counted, replayed, logged and stopped."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.best import BestPoint
from nlqn.core.budget import Budget
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.failures import Failures
from nlqn.core.limits import Limits
from nlqn.core.observer import Observer
from nlqn.core.progress import ProgressLine
from nlqn.core.requests import GRADIENT, IMAGINARY, Answer, joined, part_of
from nlqn.core.space import Array
from nlqn.core.status import Status, Stop


class User(NamedTuple):
    """How a run reaches its caller."""

    callback: Callable[[OptimizeResult], Any] | None
    observer: Observer
    as_caller: Callable[..., Any]  # It calls a function in the caller's context.


class Driver:
    """A request is opened, its points' results are entered in order, and it is closed."""

    def __init__(self, budget: Budget, best: BestPoint, limits: Limits, user: User, disp: bool):
        self.budget, self.best, self.space, self.target = budget, best, best.space, limits.target
        self.failures, self.first_value, self.nit = Failures(self.space), math.nan, 0
        self.checkpoint: Checkpoint | None = None
        # It takes in the calls that are still under way. Its argument says whether it may wait for
        # them.
        self.settle: Callable[[bool], None] = lambda may_wait: None
        self.line = ProgressLine(budget, best) if disp else None
        self._time_limit, (self._callback, self.observer, self.as_caller) = limits.seconds, user
        self._parts: list[Answer] = []  # The open request's answers so far, in order.
        self._replayed: dict[int, tuple[Array, Answer]] = {}  # Rows that wait for earlier ones.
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
        self._points, self._kind, self._parts, self._entered = points, kind, [], 0
        xs, checkpoint = self.space.to_user(rows[:affordable]), self.checkpoint
        if not (checkpoint and checkpoint.is_replaying):
            return xs
        # A batch that an exception cut short has gaps in the log, so any row may come next.
        missing = list(range(len(xs)))
        while missing and checkpoint.is_replaying:
            row = next((row for row in missing if checkpoint.is_next(kind, xs[row])), missing[0])
            if not (stored := checkpoint.replay(kind, xs[row])):
                break
            missing.remove(row)
            self._replayed[row] = xs[row : row + 1], stored
            self.restart_clock()
            self._take_replayed()
        return xs[missing]

    def enter(self, xs: Array, values: Any, gradients: Any) -> None:
        """Take the results of rows that have been counted, and log them."""
        if self._replayed and len(xs) > 1:  # Replayed rows lie between these.
            for row in range(len(xs)):
                self.enter(xs[row : row + 1], *part_of((values, gradients), slice(row, row + 1)))
            return
        best_row = None
        try:
            best_row = self._note_rows(xs, values, gradients)
        finally:  # The results are logged even if a constraint raises or runs out of time.
            if self.checkpoint:
                self.checkpoint.append(self._kind, xs, values, gradients, best_row)
        self._take_replayed()

    def close(self) -> Answer:
        # The target is tested only after a whole batch, so that `workers` changes nothing.
        self.check()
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

    def require_left(self, evaluations: int) -> None:
        """Stop if fewer evaluations are left, but first replay all that a checkpoint holds."""
        if self.budget.left < evaluations and not self.is_replaying:
            raise Stop(Status.BUDGET)

    def restart_clock(self) -> None:
        """Begin the time limit anew. A replay must not count, or a slow one would never end."""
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
            answer = self.as_caller(self._callback, self.progress())
        except StopIteration:
            answer = True
        if isinstance(answer, bool | np.bool_) and answer:
            raise Stop(Status.CALLBACK)

    def progress(self) -> OptimizeResult:
        best, budget = self.best, self.budget
        value = best.value if math.isfinite(best.value) else self.first_value
        result = OptimizeResult(x=best.x.copy(), fun=value, fun_error=best.error, nit=self.nit)
        result.update(nfev=budget.nfev, njev=budget.njev, nfail=self.failures.count)
        result.maxcv = best.violation
        return result

    def _take_replayed(self) -> None:
        while self._entered in self._replayed:
            x, stored = self._replayed.pop(self._entered)
            self.budget.count(self._kind, 1)
            self._note_rows(x, *stored)

    def _note_rows(self, xs: Array, values: Any, gradients: Any) -> int | None:
        """Return the row that is now the best point, if one is."""
        best, budget = self.best, self.budget
        self._parts.append((values, gradients))
        self._entered += len(xs)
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
            spent = budget.spent - cost * (len(xs) - row - 1)
            best_row = row if best.offer(xs[row], values[row], gradient, spent) else best_row
        return best_row

    def _for_search(self, value: Any, gradient: Any) -> Answer:
        if gradient is not None:
            gradient = self.space.gradient_from_user(gradient)
        return value if value is None or math.isfinite(value) else math.inf, gradient

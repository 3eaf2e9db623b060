"""The account of a run: its counts, its best point, and the history of that point's value."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.constrained.system import Constraints
from nlqn.core.failures import Failures
from nlqn.core.requests import BOTH, GRADIENT, IMAGINARY, VALUE, Status, Stop
from nlqn.core.space import Array, Space

LONGEST_HISTORY = 10_000


class Ledger:
    """Points are in the user's coordinates. With constraints, feasibility comes before value."""

    error = 0.0  # The standard error of the best value.

    def __init__(
        self,
        space: Space,
        budget: int,
        joint: bool,
        constraints: Constraints | None,
        callback: Callable[[OptimizeResult], Any] | None,
    ) -> None:
        self.space, self.budget, self.joint, self.constraints = space, budget, joint, constraints
        self.costs = {VALUE: 1 + joint, BOTH: 2, GRADIENT: 1, IMAGINARY: 1}
        self.with_gradient = {BOTH, GRADIENT, *[VALUE] * joint}  # The kinds that return one.
        self.planned = budget  # While a checkpoint is replayed, the budget that its run had.
        self.nfev = self.njev = self.nit = 0
        self.best_x, self.best_f = space.to_user(space.start), math.inf
        self.best_gradient: Array | None = None
        self.is_feasible = constraints is None
        self.violation = 0.0 if constraints is None else math.inf
        self.constraint_values: Array | None = None  # At the best point.
        self.failures = Failures(space)
        self.first_value = math.nan
        self.history: list[tuple[int, float]] = []
        self._callback = callback

    @property
    def spent(self) -> int:
        return self.nfev + self.njev

    def count(self, kind: str, points: int) -> None:
        if kind != GRADIENT:
            self.nfev += points
        if kind in self.with_gradient:
            self.njev += points

    def enter(self, kind: str, x: Array, value: Any, gradient: Any) -> bool:
        """Note the result at a point that has been counted, and say whether it is the best."""
        self.failures.note(value, gradient)
        if self.best_gradient is None and gradient is not None:
            self._offer_gradient(x, gradient)
        if kind in (GRADIENT, IMAGINARY):
            return False
        if self.nfev == 1:
            self.first_value = value
        return self.offer(x, value, gradient, self.nfev + self.njev)

    def enter_rows(self, kind: str, xs: Array, values: Any, gradients: Any) -> int | None:
        """Do as `enter` for rows, and return the row that is now the best, if one is."""
        self.failures.note_rows(values, gradients)
        if self.best_gradient is None and gradients is not None:
            for row in np.flatnonzero(xs[:, 0] == self.best_x[0]).tolist():
                self._offer_gradient(xs[row], gradients[row])
        if kind in (GRADIENT, IMAGINARY):
            return None
        if self.nfev == len(xs):
            self.first_value = float(values[0])
        best, cost = None, self.costs[kind]
        for row in (values < (self.best_f if self.is_feasible else np.inf)).nonzero()[0].tolist():
            gradient = None if gradients is None else gradients[row]
            if self.offer(xs[row], values[row], gradient, self.spent - cost * (len(xs) - row - 1)):
                best = row
        return best

    def offer(self, x: Array, value: float, gradient: Array | None, spent: int) -> bool:
        if not -math.inf < value < (self.best_f if self.is_feasible else math.inf):
            return False
        if self.constraints is not None and not self._admit(self.constraints, x, value):
            return False
        self.best_x, self.best_f = x.copy(), float(value)
        self.best_gradient = None if gradient is None else gradient.copy()
        if self.is_feasible:
            if len(self.history) == LONGEST_HISTORY:
                del self.history[1::2]
            self.history.append((spent, self.best_f))
        return True

    def _admit(self, constraints: Constraints, x: Array, value: float) -> bool:
        """Take a point that is feasible or, while none is, one that violates less."""
        values = constraints.values(point := self.space.from_user(x).copy())
        violation = float(constraints.excess(values).max(initial=0))
        if constraints.is_feasible(point, values):
            self.is_feasible = True
        elif self.is_feasible or (violation, value) >= (self.violation, self.best_f):
            return False
        self.violation, self.constraint_values = violation, values
        constraints.watch(point)
        return True

    def _offer_gradient(self, x: Array, gradient: Array) -> None:
        if x[0] == self.best_x[0] and (x == self.best_x).all():
            self.best_gradient = gradient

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
        return OptimizeResult(
            x=self.best_x.copy(),
            fun=self.best_f if math.isfinite(self.best_f) else self.first_value,
            fun_error=self.error,
            nfev=self.nfev,
            njev=self.njev,
            nfail=self.failures.count,
            nit=self.nit,
            maxcv=self.violation,
        )

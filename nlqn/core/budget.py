"""The count of evaluations."""

import contextlib
from typing import Any

from nlqn.core.requests import ANY, BOTH, GRADIENT, IMAGINARY, VALUE, Request, Steps
from nlqn.core.status import Status, Stop


class Budget:
    """The evaluations that a run may make, and those that it has made."""

    def __init__(self, limit: int, may_end_early: bool, is_joint: bool) -> None:
        self.limit, self.may_end_early, self.is_joint = limit, may_end_early, is_joint
        self.planned = limit  # While a checkpoint is replayed, the limit that its run had.
        self.costs = {VALUE: 1 + is_joint, BOTH: 2, GRADIENT: 1, IMAGINARY: 1}
        # The kinds of request that return a gradient.
        self.with_gradient = {BOTH, GRADIENT, *[VALUE] * is_joint}
        self.nfev = self.njev = 0

    @property
    def spent(self) -> int:
        return self.nfev + self.njev

    @property
    def left(self) -> int:
        """The evaluations that the search may still plan with."""
        return self.planned - self.nfev - self.njev

    def cost(self, request: Request) -> int:
        points, kind = request
        if kind == ANY:
            return sum(map(self.cost, points))
        return self.costs[kind] * (len(points) if points.ndim == 2 else 1)

    def require(self, evaluations: int) -> None:
        if self.nfev + self.njev + evaluations > self.limit:
            raise Stop(Status.BUDGET)

    def count(self, kind: str, points: int) -> None:
        if kind != GRADIENT:
            self.nfev += points
        if kind in self.with_gradient:
            self.njev += points


class Meter:
    """Counts the evaluations that some steps ask for, while others may run in between."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self.spent = budget, 0

    def counting(self, steps: Steps[None]) -> Steps[None]:
        answer: Any = None
        with contextlib.suppress(StopIteration):
            while True:
                self.spent += self._budget.cost(request := steps.send(answer))
                answer = yield request

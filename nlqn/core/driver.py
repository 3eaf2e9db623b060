"""The one place where requests are counted, replayed, logged and stopped."""

import math
import time
from typing import Any

import numpy as np

from nlqn.core.best import Ledger
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.progress import ProgressLine
from nlqn.core.requests import GRADIENT, Answer, Status, Stop
from nlqn.core.space import Array


class Driver:
    """A batch is opened, its points' results are entered in order, and it is closed."""

    def __init__(
        self,
        ledger: Ledger,
        target: float | None,
        time_limit: float | None,
        checkpoint: Checkpoint | None,
        line: ProgressLine | None,
    ) -> None:
        self.ledger, self.checkpoint, self.line = ledger, checkpoint, line
        self.target = -math.inf if target is None else target
        self._time_limit = math.inf if time_limit is None else time_limit
        self.deadline = time.time() + self._time_limit
        self._space = ledger.space
        self._kind, self._wanted = "", 0
        self._parts: list[Answer] = []

    def open(self, points: Array, kind: str) -> Array:
        """Return the user's points that the budget allows and no checkpoint answers, as rows."""
        ledger = self.ledger
        affordable = (ledger.budget - ledger.spent) // ledger.costs[kind]
        if affordable <= 0 or (affordable < len(points) and kind == GRADIENT):
            raise Stop(Status.BUDGET)  # Gradients alone cannot improve the result.
        self._kind, self._wanted, self._parts = kind, len(points), []
        xs = self._space.to_user(points[:affordable])
        while self.checkpoint and len(xs) and (stored := self.checkpoint.replay(kind, xs[0])):
            self.restart_clock()
            ledger.count(kind, 1)
            ledger.enter_rows(kind, xs[:1], *stored)
            self._parts.append(stored)
            xs = xs[1:]
        return xs

    def enter(self, xs: Array, values: Any, gradients: Any, in_order: bool = True) -> None:
        """Take the results of rows that have been counted. Only those in order can be replayed."""
        best = None
        try:
            best = self.ledger.enter_rows(self._kind, xs, values, gradients)
        finally:  # They are paid for, even if a constraint raises or runs out of time.
            if self.checkpoint and in_order:
                self.checkpoint.append(self._kind, xs, values, gradients, best)
        self._parts.append((values, gradients))

    def close(self) -> Answer:
        self.check()  # After the whole batch, so that `workers` changes nothing.
        values, gradients = (
            None if parts[0] is None else np.concatenate(parts)
            for parts in zip(*self._parts, strict=True)
        )
        if len(gradients if values is None else values) < self._wanted:  # type: ignore[arg-type]
            raise Stop(Status.BUDGET)
        if values is not None:
            values[~np.isfinite(values)] = np.inf
        return values, None if gradients is None else self._space.gradient_from_user(gradients)

    def check(self) -> None:
        if self.line:
            self.line.update()
        if self.ledger.best_f <= self.target and self.ledger.is_feasible:
            raise Stop(Status.TARGET)

    def restart_clock(self) -> None:
        """A replay takes no time from the limit, or slow constraints would never get past it."""
        self.deadline = time.time() + self._time_limit

    def check_time(self) -> None:
        is_late = self.deadline < math.inf and self.ledger.nfev and time.time() > self.deadline
        if is_late and not (self.checkpoint and self.checkpoint.is_replaying):
            raise Stop(Status.TIME_LIMIT)

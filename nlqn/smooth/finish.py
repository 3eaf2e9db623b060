"""Keeps back enough of the budget to polish the best point, and to measure its gradient."""

import contextlib
import copy
import math
from typing import Any

from nlqn.core.best import Ledger
from nlqn.core.requests import Request, Status, Steps, Stop, size_of
from nlqn.core.space import Array
from nlqn.search.archive import Minimum
from nlqn.search.descent import Descent, Start, State
from nlqn.smooth.solver import Descents


class Closing:
    """It leaves the search's state alone, so that a larger budget can continue the search."""

    def __init__(self, ledger: Ledger, descents: Descents) -> None:
        self._ledger, self._descents = ledger, descents
        self._oracle, self._archive = descents.oracle, descents.archive
        self._reserve = 3 * (ledger.space.n + 10) * self._oracle.iteration_cost
        self._last: Descent | None = None

    def guard(self, steps: Steps[None]) -> Steps[None]:
        """Pass the search's requests on, and step in before one that would eat the reserve."""
        ledger, answer = self._ledger, None
        while True:
            request = steps.send(answer)  # type: ignore[arg-type]
            if ledger.planned - ledger.nfev - ledger.njev - 2 * len(request[0]) < self._reserve:
                yield from self._close(request)
            answer = yield request

    def is_at_minimum(self) -> bool:
        """Say whether the best value is that of a listed minimum."""
        return any(
            self._is_best(minimum.value - minimum.noise_level) for minimum in self.minima()[:1]
        )

    def has_ended(self) -> bool:
        """Say whether a descent has ended at the best value, at a minimum or not."""
        ended = (d for d in (self._archive.best, self._last) if d and d.state is not State.OPEN)
        values = [*(d.feasible_value for d in ended), *(m.value for m in self._archive.minima[:1])]
        return any(self._is_best(value) for value in values)

    def minima(self) -> list[Minimum]:
        """Return the search's minima, and the one that closing has polished."""
        archive = copy.copy(self._archive)
        archive.minima, archive.on_new = [copy.copy(m) for m in archive.minima], None
        if self._last:
            archive.add(self._last, came_from=self._last.x)
        return archive.minima

    def best_gradient(self) -> Array | None:
        ledger = self._ledger
        if ledger.best_gradient is not None:
            return ledger.space.gradient_from_user(ledger.best_gradient)
        return self._oracle.estimate_at(ledger.space.from_user(ledger.best_x))

    def measure_gradient(self) -> Steps[None]:
        ledger = self._ledger
        is_missing = ledger.best_f < math.inf and self.best_gradient() is None
        if is_missing and ledger.planned - ledger.spent >= self._oracle.gradient_cost:
            yield from self._oracle.gradient(ledger.space.from_user(ledger.best_x), ledger.best_f)

    def _close(self, request: Request) -> Steps[None]:
        ledger, gradient_cost = self._ledger, self._oracle.gradient_cost
        if ledger.best_f == math.inf:
            return
        reserve = min(self._reserve, ledger.planned / 3)
        if self._left_after(request) < reserve and ledger.is_feasible:
            is_in_hand = any(
                self._is_best(descent.feasible_value) for descent in self._descents.running
            )
            if not (is_in_hand or self.has_ended()):
                yield from self._polish()
        if 0 < gradient_cost <= reserve and self._left_after(request) < gradient_cost:
            yield from self.measure_gradient()
            if ledger.planned - ledger.spent < 2 * self._oracle.iteration_cost:
                raise Stop(Status.BUDGET)

    def _polish(self) -> Steps[None]:
        ledger = self._ledger
        x = ledger.space.from_user(ledger.best_x)
        self._last = self._descents.new(Start(x, 1e-2, ledger.best_f, self.best_gradient()))
        steps = self._last.run(ledger.planned)
        answer: Any = None
        with contextlib.suppress(StopIteration):
            while self._left_after(request := steps.send(answer)) >= self._oracle.gradient_cost:
                answer = yield request

    def _is_best(self, value: float) -> bool:
        best, archive = self._ledger.best_f, self._archive
        # Under constraints, the best point may gain a little from their tolerance.
        tolerance = (
            1e-6 * (archive.typical_decrease + abs(best)) if self._ledger.constraints else 0.0
        )
        return value < math.inf and not archive.is_lower(best + tolerance, value)

    def _left_after(self, request: Request) -> int:
        ledger, (points, kind) = self._ledger, request
        return ledger.planned - ledger.spent - size_of(points) * ledger.costs[kind]

"""Keeps back enough of the budget to polish the best point, and to measure its gradient."""

import itertools
import math
from dataclasses import replace
from typing import Any

from nlqn.adaptive.minima import Minima, Minimum
from nlqn.adaptive.search import Search
from nlqn.driver.ledger import Ledger
from nlqn.driver.steps import VALUE, Status, Steps, Stop, size_of
from nlqn.inputs.space import Array
from nlqn.local.descent import Descent, State

BASE_ITERATIONS, ITERATIONS_PER_VARIABLE = 30, 3
LARGEST_SHARE = 0.3  # Of the budget.
TAIL_ITERATIONS, TAIL_SHARE = 30, 0.12  # Too little to polish a new best point.
FIRST_STEP = 1e-3  # In units of the scales.


class Closing:
    """It leaves the search's state alone, so that a larger budget can continue the search."""

    def __init__(self, search: Search, ledger: Ledger) -> None:
        self._search, self._ledger, self._oracle = search, ledger, search.oracle
        iterations = BASE_ITERATIONS + ITERATIONS_PER_VARIABLE * search.space.n
        self._reserve = iterations * (self._oracle.value_cost + self._oracle.gradient_cost)
        self._finished: Descent | None = None

    def guard(self, steps: Steps[None]) -> Steps[None]:
        """Pass the search's requests on, and step in before one that would eat the reserve."""
        ledger, answer = self._ledger, None
        while True:
            request = steps.send(answer)  # type: ignore[arg-type]
            if ledger.planned - ledger.nfev - ledger.njev - 2 * len(request[0]) < self._reserve:
                yield from self._close(self._cost(*request))
            answer = yield request

    def is_at_minimum(self) -> bool:
        """Say whether the best value is that of a listed minimum."""
        return any(self._is_best(minimum.value - minimum.blur) for minimum in self.minima()[:1])

    def has_ended(self) -> bool:
        """Say whether a descent has ended at the best value, at a minimum or not."""
        search = self._search
        ended = (d for d in (search.best, self._finished) if d and d.state is not State.OPEN)
        values = [*(d.standing for d in ended), *(m.value for m in search.minima.found[:1])]
        return any(self._is_best(value) for value in values)

    def minima(self) -> list[Minimum]:
        """Return the search's minima, and the one that closing has polished."""
        search, last, minima = self._search, self._finished, Minima()
        minima.found = [replace(minimum) for minimum in search.minima.found]
        if last and search.is_minimum(last):
            minima.add(last.x, last.value, search.scales, False, last.blur)
        return minima.found

    def best_gradient(self) -> Array | None:
        ledger = self._ledger
        if ledger.best_gradient is not None:
            return ledger.space.gradient_from_user(ledger.best_gradient)
        return self._oracle.estimate_at(ledger.space.from_user(ledger.best_x))

    def measure_gradient(self) -> Steps[None]:
        ledger = self._ledger
        if self._lacks_gradient() and ledger.planned - ledger.spent >= self._gradient_cost():
            # The oracle's own steps, as the search may have nothing newer.
            yield from self._oracle.gradient(ledger.space.from_user(ledger.best_x), ledger.best_f)

    def _close(self, cost: int) -> Steps[None]:
        ledger = self._ledger
        if ledger.best_f == math.inf:
            return
        reserve = min(self._reserve, LARGEST_SHARE * ledger.planned)
        is_in_hand = any(self._is_best(descent.standing) for descent in self._search.running)
        if self._left() - cost < reserve and not (is_in_hand or self.has_ended()):
            yield from self._finish()
        yield from self._probe_best()
        if 0 < self._gradient_cost() <= reserve and self._left() - cost < self._gradient_cost():
            yield from self.measure_gradient()
            if self._left() - cost < self._gradient_cost() and self._left() < reserve / 4:
                raise Stop(Status.BUDGET)

    def _probe_best(self) -> Steps[None]:
        """Spend the budget's tail next to a polished best point, and not on a new basin."""
        search, ledger, space = self._search, self._ledger, self._search.space
        tail = TAIL_ITERATIONS * (self._oracle.value_cost + self._gradient_cost())
        for count in itertools.count():
            if self._left() >= min(tail, TAIL_SHARE * ledger.planned) or not self.has_ended():
                return
            yield from self.measure_gradient()
            x, (sweep, axis) = space.from_user(ledger.best_x).copy(), divmod(count, space.n)
            x[axis] += (-1) ** sweep * (1 + sweep // 2 / 10) * FIRST_STEP * search.scales[axis]
            yield space.clip(x), VALUE

    def _finish(self) -> Steps[None]:
        search, ledger = self._search, self._ledger
        if not ledger.is_feasible:
            return
        metric = search.best.metric.copy() if self._is_best(search.best.standing) else None
        descent = search.new_descent(ledger.space.from_user(ledger.best_x), FIRST_STEP, metric)
        descent.value, descent.gradient = ledger.best_f, self.best_gradient()
        self._finished, steps = descent, descent.run(ledger.planned)
        answer: Any = None
        try:
            while True:
                request = steps.send(answer)
                if self._left() - self._cost(*request) < self._gradient_cost():
                    return
                answer = yield request
        except StopIteration:
            pass

    def _is_best(self, value: float) -> bool:
        best, minima = self._ledger.best_f, self._search.minima
        # Under constraints, the best point may gain a little from their tolerance.
        slack = (
            0.0 if self._search.constraints is None else 1e-6 * (minima.typical_fall + abs(best))
        )
        return value < math.inf and not minima.is_lower(best + slack, value)

    def _lacks_gradient(self) -> bool:
        return self._ledger.best_f < math.inf and self.best_gradient() is None

    def _gradient_cost(self) -> int:
        return self._oracle.gradient_cost

    def _left(self) -> int:
        return self._ledger.planned - self._ledger.spent

    def _cost(self, points: Array, kind: str) -> int:
        return size_of(points) * (self._oracle.value_cost if kind == VALUE else 1)

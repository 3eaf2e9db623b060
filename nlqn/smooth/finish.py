"""Keeps back enough of the budget to polish the best point, and says if that is no minimum."""

import contextlib
import math
from typing import Any, cast

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.requests import Request, Steps
from nlqn.core.space import Array
from nlqn.core.status import ORDERLY, Status
from nlqn.search.archive import SAME_PLACE, Minimum
from nlqn.search.descent import Descent, Start, State
from nlqn.search.kind import Finish
from nlqn.search.state import SearchState
from nlqn.search.ties import lead_with
from nlqn.smooth.checks import FunctionChecks
from nlqn.smooth.comparison import ValueComparison
from nlqn.smooth.descents import Descents

# A slope is steep if, over one scale, it changes f by this share of the run's whole decrease.
STEEP = 1e-3


class Polish(Finish):
    """Descends from the best point before the budget ends.

    It leaves the search's state alone, so that a larger budget can continue the search.
    """

    def __init__(self, state: SearchState, descents: Descents, checks: FunctionChecks) -> None:
        self._state, self._comparison = state, cast(ValueComparison, state.archive.comparison)
        self._descents, self._checks = descents, checks
        self._budget, self._best = state.budget, state.best
        self._oracle, self._archive = state.oracle, state.archive
        self._reserve = 3 * (state.space.n + 10) * state.oracle.iteration_cost
        self._last: Descent | None = None

    def guard(self, steps: Steps[None]) -> Steps[None]:
        budget, answer = self._budget, None
        while True:
            request = steps.send(answer)  # type: ignore[arg-type]
            if budget.planned - budget.nfev - budget.njev - 2 * len(request[0]) < self._reserve:
                yield from self._before(request)
            answer = yield request

    def resume(self, checkpoint: Checkpoint) -> None:
        space = self._state.space
        for x, value in checkpoint.past.minima:
            self._archive.add_minimum(Minimum(space.from_user(x), value))
        self._archive.on_new = lambda new: checkpoint.note_minimum(space.to_user(new.x), new.value)

    def is_at_minimum(self) -> bool:
        return any(self._is_best(m.value - m.noise_level) for m in self.minima()[:1])

    def is_misled(self) -> bool:
        is_wrong = self._checks.gradient.wrong_variable is not None
        return is_wrong or self._state.space.is_at_horizon(self._best.point)

    def has_ended(self) -> bool:
        """Say whether a descent has ended at the best value, at a minimum or not."""
        archive = self._archive
        ended = (d for d in (archive.incumbent, self._last) if d and d.state is not State.OPEN)
        values = [*(d.feasible_value for d in ended), *(m.value for m in archive.minima[:1])]
        return any(map(self._is_best, [archive.earlier_level, *values]))

    def minima(self) -> list[Minimum]:
        return self._archive.minima_with(self._last) if self._last else self._archive.minima

    def best_gradient(self) -> Array | None:
        return self._oracle.best_gradient()

    def measure_gradient(self) -> Steps[None]:
        is_missing = self._best.value < math.inf and self.best_gradient() is None
        if is_missing and self._budget.left >= self._oracle.gradient_cost:
            yield from self._oracle.gradient(self._best.point, self._best.value)

    def amend(self, result: OptimizeResult, projected_gradient: Array) -> None:
        if self._archive.is_lower(self._comparison.nearly_feasible, self._best.feasible_value):
            result.success = False
            result.message += " Better points miss ctol only by rounding: raise it."
        if self._state.space.n and result.status in (*ORDERLY, Status.CALLBACK):
            result.message += self._caveat(result.status, projected_gradient)
            if result.status != Status.TARGET and self.is_at_minimum():
                self._prefer_tie(result)
                lead_with(result, result.x, result.fun, self._archive.is_lower)
        if self._checks.noise.is_noisy:
            result.fun_error = math.nan
            result.message += " The function is noisy, so fun is a lucky draw: pass noisy=True."

    def _prefer_tie(self, result: OptimizeResult) -> None:
        """Report another minimum than the best point's, if it ties and the guess points to it."""
        archive, space, best = self._archive, self._state.space, self._best
        if not (end := archive.ties.preferred) or end.gradient is None:
            return
        is_elsewhere = (np.abs(end.x - best.point) > SAME_PLACE * self._state.scales.now).any()
        if is_elsewhere and archive.is_minimum(end) and self._is_best(end.value - end.noise_level):
            result.update(x=space.to_user(end.x).copy(), fun=end.value, maxcv=end.violation)
            result.jac = space.gradient_to_user(end.gradient)
            result.optimality = float(np.abs(end.projected_gradient(end.gradient)).max())

    def _caveat(self, status: int, slope: Array) -> str:
        state, value = self._state, self._best.value
        if (variable := self._checks.gradient.wrong_variable) is not None:
            return f" The best point may not be a local minimum: jac is wrong for x[{variable}]."
        if state.space.is_at_horizon(self._best.point):
            return " The best point is not a local minimum: fun seems to fall without end."
        if self.is_at_minimum():
            return ""
        if self.has_ended():
            return (
                " The best point is not a local minimum, as far as the search can tell: its "
                "descent stalled, as at a wall of NaN, a jump or a kink."
            )
        height = abs(value) + np.nan_to_num(abs(state.driver.first_value - value))
        if status == Status.TARGET and np.abs(slope * state.scales.now).max() <= STEEP * height:
            return ""
        return " The best point is not a local minimum: the run ended before its descent did."

    def _before(self, request: Request) -> Steps[None]:
        budget, gradient_cost = self._budget, self._oracle.gradient_cost
        if self._best.value == math.inf:
            return
        reserve = min(self._reserve, budget.planned / 3)
        if budget.left - budget.cost(request) < reserve and self._best.is_feasible:
            is_in_hand = any(self._is_best(d.feasible_value) for d in self._state.running)
            if not (is_in_hand or self.has_ended()):
                yield from self._polish()
        if 0 < gradient_cost <= reserve and budget.left - budget.cost(request) < gradient_cost:
            yield from self.measure_gradient()
            self._state.driver.require_left(2 * self._oracle.iteration_cost)

    def _polish(self) -> Steps[None]:
        best, budget, kept = self._best, self._budget, self._oracle.gradient_cost
        self._last = self._descents.new(Start(best.point, 1e-2, best.value, self.best_gradient()))
        steps = self._last.run(budget.planned)
        answer: Any = None
        with contextlib.suppress(StopIteration):
            while budget.cost(request := steps.send(answer)) <= budget.left - kept:
                answer = yield request

    def _is_best(self, value: float) -> bool:
        best, typical = self._best.value, self._comparison.typical_decrease
        # Under constraints, the best point may be a little lower by their tolerance.
        tolerance = 1e-6 * (typical + abs(best)) if self._state.constraints else 0.0
        return value < math.inf and not self._archive.is_lower(best + tolerance, value)

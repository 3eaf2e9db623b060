"""Ends the default budget once all scattered starts have reached one minimum."""

import math

from nlqn.core.status import Status, Stop
from nlqn.search.archive import SAME_LEVEL
from nlqn.search.descent import Descent, State
from nlqn.search.kind import Finish, StoppingRule
from nlqn.search.state import SearchState
from nlqn.smooth import tuning

# By judgement. A narrow well is found by chance, so it takes evaluations: `make bench ARGS=wells`.
LEAST_STARTS, LEAST_EVALUATIONS = 10, 4000
MANY_VARIABLES = 50  # Beyond, fewer evaluations are needed: they cost more, and chance finds less.


class Agreement(StoppingRule):
    """Stops at a minimum that many independent starts have reached, if none has found another."""

    def __init__(self, state: SearchState, finish: Finish) -> None:
        self._state, self._archive, self._finish, n = state, state.archive, finish, state.space.n
        self._starts, self._highest = 0, -math.inf
        self._least_evaluations = LEAST_EVALUATIONS * min(1, MANY_VARIABLES / max(n, 1))
        self.patience = tuning.PATIENCE * (n + 1)

    def wants_confirmation(self) -> bool:
        return self._starts < LEAST_STARTS and self._is_unanimous()

    def awaits_confirmation(self) -> bool:
        least_effort = self._least_evaluations / self._state.oracle.iteration_cost
        return self._state.effort.total >= least_effort and self.wants_confirmation()

    def note(self, end: Descent, is_confirming: bool) -> None:
        if is_confirming or end.state is not State.OPEN:
            self._count(end)

    def check(self) -> None:
        state, reason = self._state, self._reason()
        # A longer run's checkpoint is read to its end.
        may_end = state.budget.may_end_early and not state.driver.is_replaying
        if reason and may_end and self._finish.is_at_minimum():
            message = f"The default budget ended early, as {reason}. Give a budget to search on."
            raise Stop(Status.BUDGET, message)

    def _count(self, end: Descent) -> None:
        """A start that has not moved may lie on a plateau."""
        if end.feasible_value < math.inf:
            self._starts += end.value < end.first_value
            self._highest = max(self._highest, end.value)

    def _reason(self) -> str:
        """Return why the run may end, or nothing."""
        is_enough = self._state.budget.spent >= self._least_evaluations
        if is_enough and self._starts >= LEAST_STARTS and self._is_unanimous():
            return f"{self._starts} scattered starts all reached one minimum"
        return ""

    def _is_unanimous(self) -> bool:
        minima = self._archive.minima
        return bool(minima) and self._is_level(max(minima[-1].value, self._highest))

    def _is_level(self, value: float) -> bool:
        low = self._archive.minima[0].value
        tolerance = SAME_LEVEL * min(abs(low), self._archive.comparison.typical_decrease)
        return not self._archive.is_lower(low + tolerance, value)

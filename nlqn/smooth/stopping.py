"""When a search has settled, and when that ends the default budget."""

import bisect
import math

from nlqn.core.status import Status, Stop
from nlqn.search.archive import SAME_LEVEL
from nlqn.search.descent import Descent, State
from nlqn.search.kind import Finish, StoppingRule
from nlqn.search.state import SearchState
from nlqn.smooth import tuning

# These are set by judgement. A narrow well is found only by chance, so the search spends some
# evaluations first. `make bench ARGS=wells` measures that.
LEAST_STARTS, LEAST_EVALUATIONS = 10, 4000
# With more variables, fewer evaluations are required, since chance then finds little.
MANY_VARIABLES = 50
MOST_ENDS = 200  # A limit of size.


class Agreement(StoppingRule):
    """It settles on a minimum that many independent starts have reached.

    It stops there only if none has found another.
    """

    def __init__(self, state: SearchState, finish: Finish) -> None:
        self._state, self._archive, self._finish, n = state, state.archive, finish, state.space.n
        self._ends: list[float] = []  # The lowest values at which independent starts have ended.
        self._starts, self._ended, self._highest = 0, 0, -math.inf
        self._least_evaluations = LEAST_EVALUATIONS * min(1, MANY_VARIABLES / max(n, 1))
        self.patience = tuning.PATIENCE * (n + 1)

    def wants_confirmation(self) -> bool:
        return self._ended < LEAST_STARTS and self._is_unanimous()

    def awaits_confirmation(self) -> bool:
        least_effort = self._least_evaluations / self._state.oracle.iteration_cost
        return self._state.effort.total >= least_effort and self.wants_confirmation()

    def note(self, end: Descent, is_confirming: bool) -> None:
        """Count an independent start, unless it has not moved and so may lie on a plateau."""
        if has_moved := end.value < end.first_value:
            self._starts += 1
            self._ends = sorted([*self._ends, end.feasible_value])[:MOST_ENDS]
        if (is_confirming or end.state is not State.OPEN) and end.feasible_value < math.inf:
            self._ended += has_moved
            self._highest = max(self._highest, end.value)

    def evidence(self) -> str:
        hits, starts = self._hits(), self._starts
        if hits >= max(LEAST_STARTS, min(tuning.SHARE_OF_HITS * starts, MOST_ENDS)):
            return f"{hits} of {starts} scattered starts reached the lowest minimum"
        return ""

    def check(self) -> None:
        state = self._state
        # A longer run's checkpoint is read to its end.
        may_end = state.budget.may_end_early and not state.driver.is_replaying
        if not (may_end and (reason := self._reason())):
            return
        if self._finish.is_at_minimum() and not state.driver.failures.remark:
            message = f"The default budget ended early, as {reason}. Give a budget to search on."
            raise Stop(Status.BUDGET, message)

    def _reason(self) -> str:
        """Return why the run may end, or nothing."""
        is_enough = self._state.budget.spent >= self._least_evaluations
        if is_enough and self._ended >= LEAST_STARTS and self._is_unanimous():
            return f"{self._ended} scattered starts all reached one minimum"
        return ""

    def _hits(self) -> int:
        if not self._archive.minima:
            return 0
        return bisect.bisect(self._ends, False, key=lambda value: not self._is_level(value))

    def _is_unanimous(self) -> bool:
        minima = self._archive.minima
        return bool(minima) and self._is_level(max(minima[-1].value, self._highest))

    def _is_level(self, value: float) -> bool:
        low = self._archive.minima[0].value
        tolerance = SAME_LEVEL * min(abs(low), self._archive.comparison.typical_decrease)
        return not self._archive.is_lower(low + tolerance, value)

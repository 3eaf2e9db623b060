"""When a fit is so clear that its default budget ends early."""

import math

from nlqn.fitting import tuning
from nlqn.fitting.comparison import FitComparison
from nlqn.search.descent import Descent
from nlqn.search.kind import Finish
from nlqn.search.state import SearchState
from nlqn.smooth.stopping import Agreement

# By judgement. `make bench ARGS=easy_fits` shows what they cost.
ALONE = 2.0  # The factor by which the next fit must cost more.
FEW_HITS, MANY_HITS = 10, 30  # Of starts at the lowest minimum. Few do if no other has been seen.
LEAST_EVALUATIONS = 300


class ClearFit(Agreement):
    """Stops at a fit that is exact, that leaves only noise, or that many starts have reached."""

    def __init__(self, state: SearchState, finish: Finish, comparison: FitComparison) -> None:
        super().__init__(state, finish)
        self._comparison, self._least_evaluations = comparison, LEAST_EVALUATIONS
        self._level, self._improved_at, self._tries = math.inf, 0, 0
        self._ends: list[float] = []  # The lowest.

    def wants_confirmation(self) -> bool:
        """On a plateau no start counts, and the other moves must have their turns."""
        return self._tries < MANY_HITS and super().wants_confirmation()

    def _count(self, end: Descent) -> None:
        super()._count(end)
        self._tries += 1
        if end.value < end.first_value:
            self._ends = sorted([*self._ends, end.value])[:MANY_HITS]

    def _reason(self) -> str:
        archive, others, spent = self._archive, self._comparison.others, self._state.budget.spent
        if archive.is_lower(archive.level, self._level):
            self._level, self._improved_at = archive.level, spent
        if spent < self._least_evaluations or not (archive.minima and others):
            return ""
        if 0 <= archive.level <= self._comparison.tolerance:
            return "the fit is exact"
        stands_alone = all(other.cost > ALONE * others[0].cost for other in others[1:2])
        has_lasted = spent - self._improved_at >= tuning.FIT_PATIENCE * (self._state.space.n + 1)
        if others[0].is_noise and stands_alone and has_lasted:
            return "the fit leaves only noise, and no other comes near it"
        hits = sum(map(self._is_level, self._ends))
        if hits >= (FEW_HITS if self._is_unanimous() else MANY_HITS):
            return f"{hits} scattered starts reached the lowest minimum"
        return ""

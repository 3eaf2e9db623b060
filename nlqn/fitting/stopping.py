"""When a fit has settled, which ends its default budget."""

import math
from typing import cast

from nlqn.fitting import tuning
from nlqn.fitting.comparison import FitComparison
from nlqn.fitting.linear import FitOracle, LinearModel, Pattern
from nlqn.fitting.reduction import Reduction
from nlqn.search.descent import Descent
from nlqn.search.kind import Finish
from nlqn.search.state import SearchState
from nlqn.smooth.stopping import Agreement

# Costs within this relative difference are one minimum, as the ends in a flat valley are.
SAME_COST = 1e-4


class FitAgreement(Agreement):
    """Residuals tell more than a value does, so that a clear fit needs few hits, or none."""

    def __init__(self, state: SearchState, finish: Finish, reduction: Reduction) -> None:
        super().__init__(state, finish)
        self._oracle, self._reduction = cast(FitOracle, state.oracle), reduction
        self._comparison = cast(FitComparison, state.archive.comparison)
        self._lacks_scipy, self._tries, self._lowest_start = True, 0, math.inf

    def wants_confirmation(self) -> bool:
        """Never, since a fit's descents are given up only once it is clear where they end."""
        return False

    def awaits_confirmation(self) -> bool:
        """Say whether independent starts should go first, as they do while they mostly agree."""
        if not (others := self._comparison.others) or others[0].has_lost_term:
            return False
        # In a box, a fit that leaves a pattern is more often a miss, which other moves mend sooner.
        is_likely = others[0].pattern is Pattern.NOISE or not self._state.scales.boxed.all()
        hits = self._hits()
        is_short = hits < tuning.MANY_HITS and self._tries - hits < 2 * (hits + is_likely)
        return is_short and not self._grounds()

    def note(self, end: Descent, is_confirming: bool) -> None:
        super().note(end, is_confirming)
        self._tries += 1
        self._lowest_start = min(self._lowest_start, end.first_value)

    def is_scipys_turn(self) -> bool:
        """SciPy's fit is seldom lower, so it runs late, but always before the search settles."""
        is_late = self._state.effort.total >= tuning.SCIPY_AFTER
        return self._needs_scipy() and (is_late or bool(self._grounds()))

    def note_scipy(self) -> None:
        self._lacks_scipy = False

    def evidence(self) -> str:
        return "" if self._needs_scipy() else self._grounds()

    def _reason(self) -> str:
        return self.evidence()

    def _needs_scipy(self) -> bool:
        best = self._comparison.others[:1]
        is_solved = bool(best) and self._is_convex(best[0]) and best[0].has_full_rank
        return self._lacks_scipy and not is_solved

    def _is_convex(self, linear: LinearModel) -> bool:
        return self._reduction.loss.is_convex and bool(linear.is_linear.all())

    def _is_level(self, value: float) -> bool:
        low = self._archive.minima[0].value
        return value <= low + SAME_COST * abs(low) or super()._is_level(value)

    def _has_rival(self, best: LinearModel, others: list[LinearModel]) -> bool:
        """Say whether another end costs little more, or has other residuals at a like cost."""
        ends = [*self._ends[self._hits() :][:1], *(m.value for m in self._archive.minima)]
        near = min(1 + tuning.RIVAL_VARIANCES / self._reduction.size, tuning.RIVAL) * best.cost
        is_near = any(end <= near and not self._is_level(end) for end in ends)
        return is_near or any(other.cost <= tuning.RIVAL * best.cost for other in others)

    def _grounds(self) -> str:
        archive, others = self._archive, self._comparison.others
        lowest = archive.minima[0].value if archive.minima else math.inf
        if lowest == math.inf or not others or archive.is_lower(archive.level, lowest):
            return ""
        best, *rivals = others
        if 0 <= archive.level <= self._comparison.tolerance:
            return "the fit is exact"
        if self._is_convex(best):
            return "the model is linear in its parameters"
        is_noise = best.pattern is Pattern.NOISE and self._oracle.is_ordered
        # Where a term is lost, as a peak beyond the data is, all starts may agree on a plateau.
        if not best.has_full_rank:
            return self._repeated(tuning.MANY_HITS) if is_noise or not best.has_lost_term else ""
        is_poor = self._lowest_start < tuning.CONTRAST * best.cost
        has_lasted = self._has_lasted(tuning.IDLE_IN_NOISE if is_noise else tuning.IDLE)
        if self._has_rival(best, rivals):
            if has_lasted and not is_poor and (hits := self._hits()) >= tuning.HITS_IN_NOISE:
                return f"the fit has long been the lowest, and {hits} scattered starts reached it"
            return self._repeated(tuning.MANY_HITS)
        if has_lasted:
            leaves = "leaves only noise" if is_noise else "has long been the lowest"
            return f"the fit {leaves}, and no other comes near it"
        if is_noise and archive.ties.is_first_lowest:
            return self._repeated(tuning.HITS_IN_NOISE)
        # If the guess has misled, more hits are wanted. They also show more ties to choose from.
        return self._repeated(tuning.MANY_HITS if is_poor and not is_noise else tuning.HITS)

    def _has_lasted(self, per_variable: int) -> bool:
        """Say whether the fit has stood for long, and for twice as long as it took to find."""
        effort, n = self._state.effort, self._state.space.n
        is_long = effort.idle * self._oracle.iteration_cost / 2 >= per_variable * (n + 1)
        return is_long and effort.idle >= 2 * (effort.total - effort.idle)

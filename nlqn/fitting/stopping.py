"""When a fit has settled, which ends its default budget."""

import math
from typing import cast

import numpy as np

from nlqn.fitting import tuning
from nlqn.fitting.comparison import FitComparison
from nlqn.fitting.linear import LinearModel
from nlqn.fitting.losses import Loss
from nlqn.fitting.scan import Scan
from nlqn.search.kind import Finish
from nlqn.search.state import SearchState
from nlqn.smooth.stopping import Agreement


class Settling(Agreement):
    """A fit settles at once if it leaves only noise, and otherwise once the scans agree on it."""

    def __init__(self, state: SearchState, finish: Finish, scan: Scan, loss: Loss) -> None:
        super().__init__(state, finish)
        self._comparison = cast(FitComparison, state.archive.comparison)
        self._scan, self._loss, self.lacks_scipy = scan, loss, True

    def wants_confirmation(self) -> bool:
        return False

    def awaits_scan(self) -> bool:
        is_noise = any(best.leaves_noise for best in self._comparison.others[:1])
        return self._scan.leads and not (self._scan.is_exhausted or is_noise)

    def is_scipys_turn(self) -> bool:
        """SciPy's fit is seldom lower, so it runs late, but always before the search settles."""
        is_late = self._state.effort.total >= tuning.SCIPY_AFTER
        return self._needs_scipy() and (is_late or bool(self._grounds()))

    def evidence(self) -> str:
        return "" if self._needs_scipy() else self._grounds()

    def _reason(self) -> str:
        return self.evidence()

    def _needs_scipy(self) -> bool:
        best = self._comparison.others[:1]
        is_solved = bool(best) and self._is_convex(best[0]) and best[0].has_full_rank
        return self.lacks_scipy and not is_solved

    def _is_convex(self, linear: LinearModel) -> bool:
        return self._loss.is_convex and bool(linear.is_linear.all())

    def _grounds(self) -> str:
        archive, others, scan = self._archive, self._comparison.others, self._scan
        lowest = archive.minima[0].value if archive.minima else math.inf
        if lowest == math.inf or not others or archive.is_lower(archive.level, lowest):
            return ""
        if 0 <= archive.level <= self._comparison.tolerance:
            return "the fit is exact"
        if self._is_convex(best := others[0]):
            return "the model is linear in its parameters"
        if best.leaves_noise and best.has_full_rank:
            return "the fit leaves only noise"
        hits, starts, budget = scan.hits, len(scan.ends), self._state.budget
        needed = min(
            max(np.count_nonzero(~best.is_linear) + best.is_lost.any() + 2 * (not scan.has_x), 2),
            tuning.AGREEING,
        )
        if budget.spent > tuning.LONG * max(len(best.x), 10):
            needed = 1
        # All starts may agree on a plateau, where a term has left the data.
        if not best.leaves_noise and (best.is_linear & (best.norms == 0)).any():
            return ""
        is_agreed = hits >= max(needed, tuning.SHARE * starts)
        if not best.explains_nothing and scan.is_exhausted and is_agreed:
            return f"no scan helps the fit, and {hits} of {starts} independent starts reached it"
        return ""

"""When a fit has settled, which ends its default budget."""

import math
from typing import cast

import numpy as np

from nlqn.fitting import tuning
from nlqn.fitting.analysis import Analysis
from nlqn.fitting.comparison import FitComparison
from nlqn.fitting.linear import LinearModel
from nlqn.fitting.scan import Scan
from nlqn.search.kind import Finish
from nlqn.search.state import SearchState
from nlqn.smooth.stopping import Agreement


class Settling(Agreement):
    """A fit settles at once if it leaves only noise, and otherwise once the scans agree on it."""

    def __init__(self, state: SearchState, finish: Finish, scan: Scan, analysis: Analysis) -> None:
        super().__init__(state, finish)
        self._comparison = cast(FitComparison, state.archive.comparison)
        self._scan, self._loss, self._has_x = scan, analysis.reduction.loss, analysis.has_x
        self.lacks_scipy = True

    def wants_confirmation(self) -> bool:
        return False

    def awaits_scan(self) -> bool:
        """Say whether a scan should go before a descent that has been paused."""
        is_noise = any(best.leaves_noise for best in self._comparison.others[:1])
        return not (self._scan.is_exhausted or is_noise)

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
        is_checked = len(best.x) <= tuning.FEW_PARAMETERS or scan.is_exhausted
        if best.leaves_noise and best.has_full_rank and is_checked:
            return "the fit leaves only noise"
        # All starts may agree on a plateau, where a term has left the data or two have merged.
        is_plateau = scan.has_idle_parameter or not (best.has_full_rank or best.is_lost.any())
        if best.is_poor or (is_plateau and not best.leaves_noise) or not scan.is_exhausted:
            return ""
        hits, starts = scan.hits, len(scan.ends)
        if hits < max(self._hits_needed(best), tuning.SHARE_OF_HITS * starts):
            return ""
        return f"no scan helps the fit, and {hits} of {starts} independent starts reach it"

    def _hits_needed(self, best: LinearModel) -> int:
        """Return two for each further nonlinear parameter, for a step, and where there is no x."""
        if self._state.budget.spent > tuning.LONG_SEARCH * max(len(best.x), 10):
            return 1
        count = np.count_nonzero(~best.is_linear) + best.is_lost.any() - self._has_x
        return min(max(2 * int(count), 2), tuning.MOST_HITS)

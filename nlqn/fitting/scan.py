"""The move that lets the data lead: it scans one parameter at a time, and descends from the best.

It scans the lowest fit until no scan helps. Then it leads independent starts in the same way, each
until it joins that fit or no scan helps it either. Those ends are the evidence for settling.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.fitting import tuning
from nlqn.fitting.analysis import Analysis
from nlqn.fitting.candidates import FAR, NEAR, Candidates, anywhere
from nlqn.fitting.descents import GOOD_GUESS, ScanStart
from nlqn.fitting.linear import LinearModel
from nlqn.search.archive import Archive
from nlqn.search.descent import Start
from nlqn.search.move import Move, View

# These are in variances of the residuals, and are set by judgement.
IMPROVES, AGREES = 0.5, 4.0  # A fit that is so much lower is scanned anew, and is another fit.
BY_CHANCE = 12.0  # The best point of a scan may seem to gain so much.
FEWEST = 80  # With fewer residuals, a variance counts for no larger a share of the cost.
NEARLY = 0.8  # A point with this share of another's gain promises as much.

Solve = Callable[[ScanStart], Steps[Start]]  # It solves for a start's linear parameters.


class Scan(Move):
    """Each turn takes one start: the next of the last scan, or else the best of a new one."""

    is_serial = True

    def __init__(self, archive: Archive, analysis: Analysis, solve: Solve, leads: bool) -> None:
        """If it `leads`, it goes before the other moves while it is likely to gain."""
        self._analysis, self._solve, self._archive, self._leads = analysis, solve, archive, leads
        self._fit: LinearModel | None = None  # The one that is being scanned.
        self._waiting: list[int] = []  # Its parameters that are still to be scanned.
        self._found: list[ScanStart] = []  # The last scan's starts, with the best at the end.
        self._is_independent, self._is_in_doubt, self._reach = False, False, NEAR
        # The costs of the lowest fit that has been scanned, and of one that no scan has helped.
        self._lowest = self._exhausted = math.inf
        self.ends: list[float] = []  # The costs at which independent starts have ended.
        # Whether the lowest fit has a parameter that does nothing, even if it is moved a little.
        self.has_idle_parameter = False

    @property
    def is_exhausted(self) -> bool:
        return not self._is_lower(self._archive.level, self._exhausted)

    @property
    def hits(self) -> int:
        return sum(not self._is_lower(self._archive.level, end, AGREES) for end in self.ends)

    @property
    def is_promising(self) -> bool:  # type: ignore[override]
        is_agreed = len(self.ends) - 1 <= self.hits < tuning.MOST_HITS
        return self._leads and (is_agreed or not self.is_exhausted)

    def propose(self, view: View) -> Steps[Start | None]:
        lowest = view.oracle.best.derivatives
        if lowest and (self._is_in_doubt or self._is_lower(lowest.cost, self._lowest)):
            self._lowest, self._is_independent, self._is_in_doubt = lowest.cost, False, False
            self._take(view, lowest)
        if self._fit is None:
            self._is_independent, self._found = True, [self._independent_start(view)]
        elif self._waiting and not self._found:
            self._found = yield from self._scan(view, self._fit, self._waiting.pop())
        if self._found:
            return (yield from self._solve(self._found.pop()))
        self._move_on(view)
        return None

    def learn(self, view: View, start: Start, end: Any) -> None:
        if end.linear and self._is_lower(end.value, self._fit.cost if self._fit else math.inf):
            self._take(view, end.linear)
            if self._is_independent and not self._is_lower(self._lowest, end.value, AGREES):
                self._waiting = []
        self._move_on(view)

    def _take(self, view: View, fit: LinearModel) -> None:
        """Scan this fit from now on, and first those of its parameters that have no effect."""
        order = np.argsort(view.rng.random(len(fit.x)) + fit.is_lost)
        is_scanned = ~fit.is_linear[order] & (self._analysis.reduction.size > 1)
        self._fit, self._found, self._waiting = fit, [], order[is_scanned].tolist()
        self.has_idle_parameter &= self._is_independent

    def _move_on(self, view: View) -> None:
        """Note the end of a fit that no scan has helped."""
        if self._found or self._waiting or not (fit := self._fit):
            return
        self._fit, is_poor = None, view.oracle.best.derivatives.is_poor
        if self._is_independent:
            self.ends.append(fit.cost)
            # Each scan draws other values, so the lowest fit gets another while it is in doubt.
            self._is_in_doubt = is_poor or self._is_lower(self._lowest, fit.cost, AGREES)
        elif not self._is_lower(fit.cost, self._lowest):
            self._exhausted = min(self._lowest, self._archive.level)
            self._reach = min(2 * self._reach, FAR)

    def _independent_start(self, view: View) -> ScanStart:
        """It knows nothing of the lowest fit. While nothing is finite, it tries other decades."""
        lowest, analysis = view.oracle.best.derivatives, self._analysis
        # A good guess has a region, in whose far corners an ODE is often stiff.
        decades = NEAR if view.space is analysis.reduction.space else math.log10(GOOD_GUESS)
        (x,) = anywhere(view, view.space.start, 1, decades if lowest else FAR, flipped=0)
        x = np.where(analysis.guessed_places, view.rng.choice(analysis.axes[0].x, len(x)), x)
        return ScanStart(view.space.clip(x), is_lost=not (lowest and lowest.has_full_rank))

    def _scan(self, view: View, fit: LinearModel, index: int) -> Steps[list[ScanStart]]:
        """Return the point that promises most, if that is enough, and any that is lower now."""
        candidates = Candidates(view, self._analysis, fit, index, self._reach)
        if fit.is_lost[index] and not self._is_independent and len(near := candidates.beside()):
            costs = [fit.cost, *(yield near, VALUE)[0]]
            self.has_idle_parameter |= not self._is_lower(min(costs), max(costs))
        trials = yield from self._tried(view, fit, candidates.points())
        lowest = min(trials, key=lambda trial: trial.value, default=None)
        chosen = [lowest] if lowest and self._is_lower(lowest.value, fit.cost) else []
        best = max(trials, key=lambda trial: trial.gain, default=None)
        if best and best.gain > min(BY_CHANCE / self._analysis.reduction.size, 0.3):
            chosen = [each for each in chosen if each is not best]
            chosen.append((yield from self._simplified(view, fit, best)))
        # The period that an alias stands for gains nothing, but wins the tie.
        is_alias = index in fit.aliases and not self._is_independent
        return [_start(fit, x) for x in (candidates.unfolded() if is_alias else ())] + chosen

    def _simplified(self, view: View, fit: LinearModel, start: ScanStart) -> Steps[ScanStart]:
        """Undo a change that adds nothing, since a gain does not show if it has spoiled a term."""
        is_undone = np.eye(len(fit.x), dtype=bool)[start.x != fit.x]
        if len(is_undone) < 2:
            return start
        trials = yield from self._tried(view, fit, np.where(is_undone, fit.x, start.x))
        as_good = [trial for trial in trials if trial.gain > NEARLY * start.gain]
        return min([start, *as_good], key=lambda trial: trial.value)

    def _tried(self, view: View, fit: LinearModel, points: Array) -> Steps[list[ScanStart]]:
        trials: list[ScanStart] = []
        for first in range(0, len(points), view.samples):
            values = (yield (rows := points[first : first + view.samples]), VALUE)[0]
            trials += map(partial(_start, fit), rows, values, self._analysis.gains(fit, rows))
        return trials

    def _is_lower(self, cost: float, other: float, variances: float = IMPROVES) -> bool:
        margin = variances / max(self._analysis.reduction.size, FEWEST)
        return self._archive.is_lower(cost + margin * abs(cost), other)


def _start(fit: LinearModel, x: Array, value: float = math.nan, gain: float = 1.0) -> ScanStart:
    return ScanStart(x, value=value, to_beat=fit.cost, gain=gain, is_lost=not fit.has_full_rank)

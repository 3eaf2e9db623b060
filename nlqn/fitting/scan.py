"""The move that lets the data lead: it scans one parameter at a time, and descends from the best.

It scans the lowest fit until no scan helps. Then it leads independent starts in the same way, each
until it joins that fit or no scan helps it either. Those ends are the evidence for settling.
"""

import math
from collections.abc import Callable

import numpy as np

from nlqn.core.requests import VALUE, Steps
from nlqn.fitting import tuning
from nlqn.fitting.analysis import Analysis
from nlqn.fitting.candidates import FAR, NEAR, Candidates, anywhere
from nlqn.fitting.descents import ScanStart
from nlqn.fitting.levenberg import Levenberg
from nlqn.fitting.linear import LinearModel
from nlqn.search.descent import Descent, Start
from nlqn.search.move import Move, View, start_at
from nlqn.search.state import SearchState


class Scan(Move):
    """Each turn takes one start: the next of the last scan, or else the best of a new one."""

    is_serial = True

    def __init__(
        self, state: SearchState, analysis: Analysis, solve: Callable[[ScanStart], Steps[Start]]
    ) -> None:
        """`solve` returns a start with its linear parameters solved for."""
        self._analysis, self._solve, self._archive = analysis, solve, state.archive
        self._fit: LinearModel | None = None  # The one that is being scanned.
        self._waiting: list[int] = []  # Its parameters that are still to be scanned.
        self._found: list[ScanStart] = []  # The last scan's starts, with the best at the end.
        self._lowest, self._is_independent, self._wants_lowest = math.inf, False, False
        self._exhausted = math.inf  # The lowest cost at which no scan has helped.
        self.ends: list[float] = []  # The costs at which independent starts have ended.
        # Where a descent is cheap and there is no x, the other moves do as well.
        self.has_x = analysis.has_x
        self.leads = analysis.has_x or not state.oracle.is_exact

    @property
    def is_exhausted(self) -> bool:
        return not self._is_lower(self._archive.level, self._exhausted)

    @property
    def hits(self) -> int:
        return sum(not self._is_lower(self._archive.level, end, tuning.AGREES) for end in self.ends)

    @property
    def is_promising(self) -> bool:  # type: ignore[override]
        """It goes first until it is exhausted, and then while the independent starts agree."""
        is_agreed = len(self.ends) - tuning.MISSES <= self.hits < tuning.AGREEING
        return (
            self.leads and (is_agreed or not self.is_exhausted) and self._archive.level < math.inf
        )

    def propose(self, view: View) -> Steps[Start | None]:
        lowest = view.oracle.best.derivatives
        if lowest and (self._wants_lowest or self._is_lower(lowest.cost, self._lowest)):
            self._lowest, self._is_independent, self._wants_lowest = lowest.cost, False, False
            self._take(view, lowest)
        if self._fit is None:
            return (yield from self._independent_start(view))
        if self._analysis.reduction.size < 2:
            self._waiting = []
        if not self._found and self._waiting:
            self._found = yield from self._scan(view, self._fit, self._waiting.pop())
        if self._found:
            return (yield from self._solve(self._found.pop()))
        self._move_on(view)
        return None

    def learn(self, view: View, start: Start, end: Descent) -> None:
        assert isinstance(end, Levenberg) and isinstance(start, ScanStart)
        if end.linear and self._is_lower(end.value, start.to_beat):
            self._take(view, end.linear)
            if self._is_independent and not self._is_lower(self._lowest, end.value, tuning.AGREES):
                self._waiting = []
        self._move_on(view)

    def _take(self, view: View, fit: LinearModel) -> None:
        """Scan this fit from now on, and first those of its parameters that have no effect."""
        order = np.argsort(view.rng.random(len(fit.x)) + fit.is_lost)
        self._fit, self._found, self._waiting = fit, [], order[~fit.is_linear[order]].tolist()

    def _move_on(self, view: View) -> None:
        if self._found or self._waiting or not (fit := self._fit):
            return
        self._fit, lowest = None, view.oracle.best.derivatives
        if self._is_independent:
            self.ends.append(fit.cost)
            # Each scan draws other values, so the lowest fit gets another while it is in doubt.
            is_poor = bool(lowest and lowest.explains_nothing)
            self._wants_lowest = is_poor or self._is_lower(self._lowest, fit.cost, tuning.AGREES)
        elif not self._is_lower(fit.cost, self._lowest):
            self._exhausted = min(self._lowest, self._archive.level)

    def _independent_start(self, view: View) -> Steps[Start]:
        """It knows nothing of the lowest fit. Where nothing is finite, it tries other decades."""
        self._is_independent = True
        for count, decades in ((tuning.SCREEN, NEAR), (view.samples, NEAR), (view.samples, FAR)):
            points = anywhere(view, view.space.start, count, decades, flipped=0.0)
            places = view.rng.choice(self._analysis.axes[0].x, points.shape)
            points = view.space.clip(np.where(self._analysis.guessed_places(), places, points))
            if (start := start_at(points, *(yield points, VALUE), 1.0)).value < math.inf:
                break
        is_lost = not ((lowest := view.oracle.best.derivatives) and lowest.has_full_rank)
        return (yield from self._solve(ScanStart(start.x, value=start.value, is_lost=is_lost)))

    def _scan(self, view: View, fit: LinearModel, index: int) -> Steps[list[ScanStart]]:
        """Return the best point of each group that promises enough, and any that is lower now."""
        groups = Candidates(view, self._analysis, fit, index).groups()
        points = np.concatenate(groups)
        values, gains = np.empty((2, len(points)))
        for first in range(0, len(points), view.samples):
            rows = slice(first, first + view.samples)
            values[rows] = (yield points[rows], VALUE)[0]
            gains[rows] = self._analysis.gains(fit, points[rows])
        least = max(
            min(tuning.CHANCE / self._analysis.reduction.size, 0.3),
            tuning.SHARE_OF_GAIN * gains.max(initial=0),
        )
        parts = np.split(np.arange(len(points)), np.cumsum([*map(len, groups)]))
        bests = (rows[gains[rows].argmax()] for rows in parts if len(rows))
        chosen = sorted((row for row in bests if gains[row] > least), key=gains.__getitem__)
        chosen = chosen[-tuning.DESCENTS :]
        if self._is_lower(values.min(initial=math.inf), fit.cost) and values.argmin() not in chosen:
            chosen.insert(0, values.argmin())
        # The period that an alias stands for gains nothing, but wins the tie.
        if not self._is_independent and self._analysis.may_be_alias(fit)[index]:
            gains[parts[0][:4]], chosen = 1.0, [*parts[0][:4], *chosen]
        facts = {"to_beat": fit.cost, "is_lost": not fit.has_full_rank}
        return [ScanStart(points[r], value=values[r], gain=gains[r], **facts) for r in chosen]

    def _is_lower(self, cost: float, other: float, variances: float = 0.5) -> bool:
        """So few variances of the residuals are no difference, as among a flat valley's ends."""
        margin = variances / max(self._analysis.reduction.size, 80)
        return self._archive.is_lower(cost + margin * abs(cost), other)

"""A fit's descents. They keep near a good guess, for as long as its fit explains the data.

Far away, a model may be invalid, or so stiff that one call never ends.
"""

import copy
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from nlqn.core.differences import values_along_axes
from nlqn.core.requests import Steps
from nlqn.core.space import Space
from nlqn.fitting import tuning
from nlqn.fitting.analysis import Analysis
from nlqn.fitting.levenberg import Levenberg
from nlqn.fitting.linear import LinearModel
from nlqn.fitting.structure import FEWEST_TO_JUDGE
from nlqn.search.descent import Descent, GiveUp, Start, State
from nlqn.search.state import SearchState
from nlqn.smooth.descents import Descents
from nlqn.smooth.gradient_check import GradientCheck

# These are set by judgement.
DECADE = 10.0  # The factor by which a parameter may leave the range of its guess and its fit.
GOOD_GUESS = 3.0  # The factor within which a good guess lies of the fit.
# A parameter explains the data if halving it multiplies the cost by the first number. By the
# second, it explains so much that a pattern in the residuals is no reason to go far.
EXPLAINS, EXPLAINS_MOST = 3.0, 10.0
ROUGHLY = 1e-4  # A fit that is no rival is done when this share of its excess cost is left to gain.


@dataclass
class ScanStart(Start):
    """A start that is to improve on the fit that was scanned, which may not be the lowest."""

    to_beat: float = math.inf
    gain: float = 1.0  # The share of that cost that it promises to remove.
    is_lost: bool = False  # Whether a term may have come back into the data.


class FitDescents(Descents):
    """It sets the search's `region` anew whenever a descent has halved the cost."""

    def __init__(
        self, state: SearchState, check: GradientCheck, analysis: Analysis, may_pause: bool
    ) -> None:
        super().__init__(state, partial(Levenberg, state), check, tuning.FIT_TURN)
        self._cost, self._analysis, self._reduction = math.inf, analysis, analysis.reduction
        self.may_pause = may_pause

    def descend(self, start: Start) -> Steps[Descent]:
        space = self._state.space
        end = yield from super().descend(start)
        assert isinstance(end, Levenberg)
        # The region's edge is no bound, so a descent that it has stopped may go on later.
        is_on_edge = (end.x <= end.space.lower) | (end.x >= end.space.upper)
        if (is_on_edge & (end.x > space.lower) & (end.x < space.upper)).any():
            end.state = State.OPEN
        end.space = space
        if end.linear and end.value < self._cost / 2:
            self._cost, self._state.region = end.value, (yield from self._region(end.linear))
        return end

    def carry_on(self, descent: Descent, give_up: GiveUp | None = None) -> Steps[Descent]:
        yield from super().carry_on(descent, give_up)
        assert isinstance(descent, Levenberg)
        is_lowest = descent.value <= self._state.archive.level
        if is_lowest and (fit := descent.linear) and math.isnan(fit.explained):
            self._analysis.judge(fit)
        return descent

    def _cannot_improve(self, descent: Descent) -> bool:
        """One that crawls is paused too, since a scan may do more. A tie or a rival goes on."""
        assert isinstance(descent, Levenberg)
        level, start = self._state.archive.level, descent.start
        if self.may_pause and descent.iterations >= tuning.CRAWL_AFTER:
            distance = abs(1 - level / (descent.value or 1))
            if descent.progress < tuning.CRAWL * min(10 * distance, 1):
                return True
        if not isinstance(start, ScanStart):
            return super()._cannot_improve(descent)
        rival = level * (1 + min(tuning.ABOUT_AS_GOOD / self._reduction.size, 0.5))
        is_done = descent.predicted_decrease < ROUGHLY * (descent.value - rival)
        is_hopeless = descent.value - descent.optimistic_decrease > max(start.to_beat, rival)
        return descent.iterations > 0 and (is_done or is_hopeless)

    def _region(self, fit: LinearModel) -> Steps[Space]:
        """Return the region around a good guess's fit, or else the whole space.

        A parameter with a box, and one in which the model is linear, need no such limits.
        """
        space, x, guess = self._state.space, fit.x, self._state.space.start
        # A large x_scale says, as a box does, that the user wants the search to go far.
        is_held = ~self._state.scales.boxed & (self._state.hints.scales < GOOD_GUESS * abs(guess))
        axes = np.flatnonzero(is_held & ~fit.is_linear)
        is_near = np.abs(np.log(x / guess)[axes]) < math.log(GOOD_GUESS)
        is_near &= self._reduction.has_guess and not fit.is_poor
        # A few residuals are equations to solve, and no data to explain.
        if not is_near.any() or self._reduction.size <= 2 * len(x):
            return space
        rises = (yield from values_along_axes(x, axes, space.clip(x / 2)[axes])) / fit.cost
        if not (explains := rises > EXPLAINS).any() or not is_near[explains].all():
            return space
        has_pattern = not fit.leaves_noise and self._reduction.size >= FEWEST_TO_JUDGE
        if has_pattern and not (is_near.all() and rises.max() > EXPLAINS_MOST):
            return space
        reach = np.outer([1 / DECADE, DECADE], [x, guess]).reshape(4, -1)[:, axes]
        region = copy.copy(space)
        region.lower, region.upper = space.lower.copy(), space.upper.copy()
        region.lower[axes] = np.maximum(space.lower[axes], reach.min(axis=0))
        region.upper[axes] = np.minimum(space.upper[axes], reach.max(axis=0))
        region.bounded = True
        return region

"""A fit's descents. They keep near the start's own fit, for as long as that explains the data.

Far away, a model may be invalid, or so stiff that one call never ends.
"""

import copy
import math
from functools import partial

import numpy as np

from nlqn.core.differences import values_along_axes
from nlqn.core.requests import Steps
from nlqn.fitting import tuning
from nlqn.fitting.levenberg import Levenberg
from nlqn.fitting.linear import FitOracle, Pattern
from nlqn.fitting.reduction import Reduction
from nlqn.fitting.uncertainty import ABOUT_AS_GOOD
from nlqn.search.descent import Descent, Start, State
from nlqn.search.state import SearchState
from nlqn.smooth.descents import Descents
from nlqn.smooth.gradient_check import GradientCheck

# Both are set by judgement.
DECADE = 10.0  # The factor by which a parameter may leave the range of its guess and its fit.
EXPLAINS = 3.0  # A parameter explains the data if halving it multiplies the cost by this.


class FitDescents(Descents):
    """It narrows the search's `region` after the first descent, and widens it again on evidence."""

    def __init__(
        self, state: SearchState, oracle: FitOracle, check: GradientCheck, reduction: Reduction
    ) -> None:
        super().__init__(state, partial(Levenberg, oracle, state), check, tuning.FIT_TURN)
        self._first_cost, self._reduction = math.nan, reduction

    def descend(self, start: Start) -> Steps[Descent]:
        state, region = self._state, self._state.region
        end = yield from super().descend(start)
        assert isinstance(end, Levenberg)
        # The region's edge is no bound, so a descent that it has stopped may go on later.
        is_on_edge = (end.x <= region.lower) | (end.x >= region.upper)
        if (is_on_edge & (end.x > state.space.lower) & (end.x < state.space.upper)).any():
            end.state = State.OPEN
        end.space = state.space
        if math.isnan(self._first_cost):
            self._first_cost = end.value
            yield from self._narrow(end)
        elif end.value < self._first_cost / 2:
            state.region = state.space
        return end

    def _cannot_improve(self, descent: Descent) -> bool:
        """One that may be the second best goes on, as only a minimum is reported as a rival."""
        archive = self._state.archive
        close = archive.level * (1 + min(ABOUT_AS_GOOD / self._reduction.size, 0.5))
        rivals = [m.value for m in archive.minima if archive.is_lower(archive.level, m.value)]
        is_close = descent.value - descent.optimistic_decrease < min([close, *rivals])
        return not is_close and super()._cannot_improve(descent)

    def _narrow(self, end: Levenberg) -> Steps[None]:
        state, x, x0 = self._state, end.x, self._state.space.start
        if not (linear := end.linear):
            return
        axes = np.flatnonzero(~state.scales.boxed & ~linear.is_linear & (x * x0 > 0))
        halved = yield from values_along_axes(x, axes, state.space.clip(x / 2)[axes])
        explains = halved > EXPLAINS * end.value
        # A pattern in the residuals asks for more of the parameters that explain little.
        axes = axes if explains.any() and linear.pattern is not Pattern.SMOOTH else axes[explains]
        reach = np.outer([1 / DECADE, DECADE], [x, x0]).reshape(4, -1)[:, axes]
        state.region = region = copy.deepcopy(state.space)
        region.lower[axes] = np.maximum(region.lower[axes], reach.min(axis=0))
        region.upper[axes] = np.minimum(region.upper[axes], reach.max(axis=0))
        region.bounded |= bool(len(axes))

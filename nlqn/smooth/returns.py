"""Gives up descents that return to the incumbent, and tells from their lengths if f is rugged."""

import statistics
from collections import deque

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.requests import Steps
from nlqn.search.descent import Descent, Start
from nlqn.search.state import SearchState
from nlqn.smooth import tuning
from nlqn.smooth.descents import Descents, NewDescent
from nlqn.smooth.gradient_check import GradientCheck

MEMORY = 15  # The number of recent descents that decide whether f is rugged, by judgement.


class WatchedDescents(Descents):
    """Descents whose way is compared with the incumbent's place. Each step must lower the value."""

    def __init__(self, state: SearchState, method: NewDescent, check: GradientCheck) -> None:
        super().__init__(state, method, check)
        # The length of each descent, over the distance of its start from the incumbent.
        self._travels = deque([1.0] * 3, maxlen=MEMORY)
        # The same for the last one that ran to its end. Others may be short as they were given up.
        self._last_thorough = 0.0

    def is_rugged(self) -> bool:
        return max(statistics.median(self._travels), self._last_thorough) < tuning.RUGGED

    def descend(self, start: Start) -> Steps[Descent]:
        incumbent, scales = self._state.archive.incumbent, self._state.scales.now
        end = yield from super().descend(start)
        # The coordinate search starts in a dip, so its descents are short on any function.
        if incumbent and np.count_nonzero(away := (start.x - incumbent.x) / scales) > 1:
            self._travels.append(travel := dnrm2((end.x - start.x) / scales) / dnrm2(away))
            self._last_thorough = travel if start.is_thorough else self._last_thorough
        return end

    def _cannot_improve(self, descent: Descent) -> bool:
        home, scales, start = self._state.archive.incumbent, self._state.scales.now, descent.start
        may_return = not (start.is_independent or "returns" in self._state.options.without)
        if may_return and home and descent.value > home.value:
            was, now = (dnrm2((x - home.x) / scales) for x in (start.x, descent.x))
            descent.has_returned = now < tuning.RETURNED * was
        return descent.has_returned or super()._cannot_improve(descent)

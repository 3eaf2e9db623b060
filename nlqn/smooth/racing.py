"""Descents that compete for the budget: each goes on only while it is worth its evaluations."""

import statistics
from collections import deque

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.requests import VALUE, Steps
from nlqn.search.descent import Descent, GiveUp, Start, State
from nlqn.search.state import SearchState
from nlqn.smooth import tuning
from nlqn.smooth.descents import Descents, NewDescent
from nlqn.smooth.gradient_check import GradientCheck

# By judgement: the iterations of a race, the fewest that show a crawl, and the descents remembered.
RACE, WINDOW, MEMORY = 3, 6, 15


class RacingDescents(Descents):
    """For a method whose every iteration lowers the value."""

    def __init__(self, state: SearchState, method: NewDescent, check: GradientCheck) -> None:
        super().__init__(state, method, check)
        self._without, self._has_raced = state.options.without, "centre" in state.options.without
        # The lengths of the last descents, over those of the moves before them. Three are a prior.
        self._travels = deque([1.0] * 3, maxlen=MEMORY)

    def is_rugged(self) -> bool:
        return statistics.median(self._travels) < tuning.RUGGED

    def descend(self, start: Start) -> Steps[Descent]:
        if not self._has_raced:
            self._has_raced = True
            return (yield from self.carry_on((yield from self._race(start))))
        incumbent, scales = self._state.archive.incumbent, self._state.scales.now
        end = yield from super().descend(start)
        if incumbent and (away := dnrm2((start.x - incumbent.x) / scales)) > 0:
            self._travels.append(dnrm2((end.x - start.x) / scales) / away)
        return end

    def carry_on(self, descent: Descent, give_up: GiveUp | None = None) -> Steps[Descent]:
        """One that leads is paused while it crawls, and the refinement takes it up again."""
        archive, earliest = self._state.archive, 1.5 * descent.iterations

        def should_stop(descent: Descent) -> bool:
            if give_up and give_up(descent):
                return True
            may_pause = descent.iterations >= earliest and "pausing" not in self._without
            return may_pause and (not give_up or descent.value < archive.level) and _crawls(descent)

        return super().carry_on(descent, should_stop)

    def _cannot_improve(self, descent: Descent) -> bool:
        home, scales, start = self._state.archive.incumbent, self._state.scales.now, descent.start
        may_return = not (start.is_independent or "returns" in self._without)
        if may_return and home and descent.value > home.value:
            was, now = (dnrm2((x - home.x) / scales) for x in (start.x, descent.x))
            descent.has_returned = now < tuning.RETURNED * was
        return descent.has_returned or super()._cannot_improve(descent)

    def _race(self, start: Start) -> Steps[Descent]:
        """Take a few steps from x₀ and, if it is lower there, from near the centre of the box."""
        space, scales, first = self._state.space, self._state.scales, self.new(start)
        yield from first.run(RACE)
        way = ((space.lower + space.upper) / 2 - start.x).clip(-scales.now, scales.now)
        way = np.where(scales.boxed & ~scales.by_factors, way, 0)
        if first.state is State.CONVERGED or not way.any():
            return first
        point = space.clip(start.x + tuning.TO_CENTRE * way)
        value, gradient = yield point, VALUE
        if not value < first.first_value:
            return first
        second = self.new(Start(point, value=value, gradient=gradient))
        yield from second.run(RACE)
        return second if second.value < first.value else first


def _crawls(descent: Descent) -> bool:
    """Its last steps gained little, and yet its gains do not fade as they do near a minimum."""
    values, window = descent.values, WINDOW + len(descent.x) // 2
    if len(values) <= 2 * window:
        return False
    quarter, half, now = values[len(values) // 4], values[len(values) // 2], values[-1]
    is_slow = values[-1 - window] - now < tuning.CRAWLING * (quarter - now)
    return is_slow and half - now > tuning.FADING * (quarter - half)

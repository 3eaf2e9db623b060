"""Descents that compete for the budget: each goes on only while it is worth its evaluations."""

import statistics
from collections import deque

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.requests import Steps
from nlqn.moves.starts import scattered
from nlqn.search.descent import Descent, Start, State
from nlqn.search.move import lowest_of
from nlqn.search.state import SearchState
from nlqn.smooth import tuning
from nlqn.smooth.descents import Descents, NewDescent
from nlqn.smooth.gradient_check import GradientCheck

# By judgement: a race's iterations and samples, and the descents to remember.
RACE, SAMPLES, MEMORY = 3, 12, 15


class RacingDescents(Descents):
    """For a method whose every iteration lowers the value."""

    def __init__(self, state: SearchState, method: NewDescent, check: GradientCheck) -> None:
        super().__init__(state, method, check)
        self._without, self._has_raced = state.options.without, "race" in state.options.without
        self._travels = deque([1.0] * 3, maxlen=MEMORY)  # Descents' lengths over their moves'.
        self._last_thorough = 0.0  # The others may be short only because they were given up.

    def is_rugged(self) -> bool:
        return max(statistics.median(self._travels), self._last_thorough) < tuning.RUGGED

    def descend(self, start: Start) -> Steps[Descent]:
        if not self._has_raced:
            self._has_raced = True
            return (yield from self.carry_on((yield from self._race(start))))
        incumbent, scales = self._state.archive.incumbent, self._state.scales.now
        end = yield from super().descend(start)
        # A start on an axis through the incumbent was chosen to lie in a dip.
        if incumbent and np.count_nonzero(away := (start.x - incumbent.x) / scales) > 1:
            self._travels.append(travel := dnrm2((end.x - start.x) / scales) / dnrm2(away))
            self._last_thorough = travel if start.is_thorough else self._last_thorough
        return end

    def _cannot_improve(self, descent: Descent) -> bool:
        home, scales, start = self._state.archive.incumbent, self._state.scales.now, descent.start
        may_return = not (start.is_independent or "returns" in self._without)
        if may_return and home and descent.value > home.value:
            was, now = (dnrm2((x - home.x) / scales) for x in (start.x, descent.x))
            descent.has_returned = now < tuning.RETURNED * was
        return descent.has_returned or super()._cannot_improve(descent)

    def _race(self, start: Start) -> Steps[Descent]:
        """Halve a few short descents (Jamieson and Talwalkar, 2016), unless f looks convex."""
        view, first = self._state.view(0), self.new(start)
        yield from first.run(RACE)
        if first.state is State.CONVERGED or not (boxed := view.boxed & ~view.by_factors).any():
            return first
        # No point is nearer than the centre to a minimum that could be anywhere in the box.
        way = ((view.space.lower + view.space.upper) / 2 - start.x).clip(-view.scales, view.scales)
        x = start.x + tuning.TO_CENTRE * boxed * way
        (value,), (gradient,) = yield from view.oracle.values_and_gradients(x[None])
        racers = [first, middle := self.new(Start(x, 1.0, value, gradient))]
        if _looks_convex([start, first, middle]):
            return min(racers, key=lambda racer: racer.value)
        yield from middle.run(RACE * (value < start.value))
        for _ in range(1 + (value >= start.value)):
            points, centre = scattered(view, SAMPLES), start.x + boxed * way
            points = centre + view.rng.random((SAMPLES, 1)) * (points - centre)
            racers.append(self.new((yield from lowest_of(view.space.clip(points), 1.0))))
            yield from racers[-1].run(RACE)
        for racer in sorted(racers, key=lambda racer: racer.value)[:2]:
            yield from racer.run(RACE + 1)
        return min(racers, key=lambda racer: racer.value)


def _looks_convex(points: list[Start | Descent]) -> bool:
    """No point lies clearly below the tangent plane at another."""
    xs, values = np.array([p.x for p in points]), np.array([p.value for p in points])
    planes = [p.value + (xs - p.x) @ p.gradient for p in points if p.gradient is not None]
    return not any((plane > values + np.ptp(values) / 100).any() for plane in planes)

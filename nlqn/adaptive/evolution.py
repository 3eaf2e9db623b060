"""The move that needs no gradient: its samples learn their shape from the values' order."""

import math
from statistics import median

import numpy as np

from nlqn.adaptive.cma import Strategy
from nlqn.adaptive.search import Search
from nlqn.driver.steps import VALUE, Steps

FIRST_SIGMA, NARROWEST_SIGMA = 0.3, 1e-10  # In units of the scales.
MOST_DOUBLINGS = 5
SAME_LANDING = 0.01  # Of the samples' height above it.
HALF_WAY = 0.5  # The part of a win for halving the distance to the best value.


class Evolution:
    """A step is a generation. The first run has twice the usual population, and each doubles it."""

    def __init__(self, search: Search) -> None:
        self._search, self._runs = search, 0
        self._strategy: Strategy | None = None
        self._scales, self._restarts = search.scales, 0
        self._levels: list[float] = []  # Each generation's lower quartile.
        self._landed_at, self._landed, self._gap = FIRST_SIGMA, math.inf, math.inf

    def step(self) -> Steps[float]:
        search = self._search
        strategy = self._strategy or self._begin()
        points = search.space.reflect(strategy.sample(search.rng) * self._scales)
        values, gradients = yield points, VALUE
        order = np.argsort(values, kind="stable")
        strategy.update(points[order] / self._scales)
        best, value = order[0], float(values[order[0]])
        self._levels.append(float(values[order[len(order) // 4]]))
        if self._has_stalled(strategy) or search.minima.is_same(value, values[order[-1]]):
            self._strategy = None

        # A run from before the last restart would lead the new one back.
        is_fresh = self._restarts == search.restarts
        length = max(strategy.sigma * float(strategy.lengths[0]), NARROWEST_SIGMA)
        if search.minima.is_lower(value, (search.record if is_fresh else search.best).standing):
            known = value, None if gradients is None else gradients[best]
            yield from search.descend(points[best], length, known=known)
        elif is_fresh and strategy.width < self._landed_at / 2:
            yield from self._land(strategy, length)

        if (gap := self._levels[-1] - search.best.standing) < self._gap / 2:
            self._gap = gap
            return HALF_WAY * (strategy.generation > 1)
        return 0.0

    def _land(self, strategy: Strategy, length: float) -> Steps[None]:
        """Descend from the mean. The run is over once that ends in the same minimum twice."""
        search, self._landed_at = self._search, strategy.width
        mean = search.space.clip(strategy.mean * self._scales)
        found = (yield from search.descend(mean, length, search.is_hopeless)).value
        if abs(found - self._landed) < SAME_LANDING * (self._levels[-1] - found):
            self._strategy = None
        self._landed = found

    def _has_stalled(self, strategy: Strategy) -> bool:
        memory, levels = 20 + 30 * len(strategy.mean) // strategy.size, self._levels
        if not strategy.sigma * strategy.lengths[-1] > NARROWEST_SIGMA:
            return True
        if len(levels) <= 3 * memory:
            return False
        return not median(levels[-memory:]) < median(levels[-3 * memory : -2 * memory])

    def _begin(self) -> Strategy:
        search, n = self._search, self._search.space.n
        size = int(2 * (4 + 3 * math.log(n))) << min(self._runs, MOST_DOUBLINGS)
        self._runs, self._scales, self._restarts = self._runs + 1, search.scales, search.restarts
        self._levels = []
        self._landed_at, self._landed, self._gap = FIRST_SIGMA, math.inf, math.inf
        self._strategy = Strategy(search.record.x / self._scales, FIRST_SIGMA, size)
        return self._strategy

"""The move that hops from one local minimum to the next, in random directions."""

import math
from collections import deque

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.search import OPTIMISM, Search
from nlqn.fit import eigh
from nlqn.local.descent import Descent, State
from nlqn.space import Array
from nlqn.steps import Steps

FIRST_LENGTH = 2.0  # In units of the scales, as are the next two.
SHORTEST_LENGTH, FAR_LENGTH = 1e-6, 3.0
FAR_SHARE = 0.3
LENGTH_SPREAD = 0.5
LENGTHEN, SHORTEN = 1.3, 1.1  # They balance where one hop in four falls back.
RISE_MEMORY = 30
SAME_PLACE = 0.1  # In hop lengths.
SAME_LEVEL = 1e-2  # In typical rises.
BASE_CANDIDATES, LOW_DIMENSION_CANDIDATES = 4, 56

Start = tuple[Array, float, Array | None]  # A point, its value and perhaps its gradient.


class Hops:
    """Each hop descends from the lowest of a few candidates."""

    _home = None
    carries_metric = bool(0)

    def __init__(self, search: Search) -> None:
        self._search = search
        self._length = min(FIRST_LENGTH, 1.0 * math.sqrt(search.space.n))
        self._rise = 0.0  # The median step up to a neighbouring minimum.
        self._rises: deque[float] = deque(maxlen=RISE_MEMORY)

    def step(self) -> Steps[None]:
        search, rng = self._search, self._search.rng
        home, record = search.current, search.record.standing
        length = self._length * math.exp(LENGTH_SPREAD * rng.standard_normal())
        if far := rng.random() < FAR_SHARE:
            length *= max(min(FAR_LENGTH, math.sqrt(search.space.n)) / length, 1) ** rng.random()
        if (start := (yield from self._choose(home, length))) is None:
            self._adapt(LENGTHEN)
            return
        distance = dnrm2((start[0] - home.x) / search.scales) or length

        # Measured from the record, so that the walk cannot drift far uphill.
        bar = record + 2.0 * search.heat * self._rise * rng.standard_exponential()
        found, fell_back = yield from self._descend(start, home, distance, bar)
        if found.standing < bar and not fell_back and search.record.standing >= record:
            search.current = found

        if search.minima.is_lower(found.standing, record):
            self._adapt(math.sqrt(distance / self._length))
        elif not far:
            self._adapt(LENGTHEN if fell_back else 1 / SHORTEN)
            if not fell_back and home.standing < found.standing < math.inf:
                self._rises.append(found.value - home.value)
                self._rise = sorted(self._rises)[len(self._rises) // 2]

    def _adapt(self, factor: float) -> None:
        longest = 2.0 * math.sqrt(self._search.space.n)
        self._length = min(max(factor * self._length, SHORTEST_LENGTH), longest)

    def _choose(self, home: Descent, length: float) -> Steps[Start | None]:
        search, n = self._search, self._search.space.n
        # Screening by value picks out a deep basin only where there are few dimensions.
        count = 1 if search.constraints else BASE_CANDIDATES + LOW_DIMENSION_CANDIDATES // n
        offsets = self._offsets(home, count, length)
        points, values, gradients = yield from search.screen(search.space.reflect(home.x + offsets))
        best = values.argmin()
        return points[best], float(values[best]), None if gradients is None else gradients[best]

    def _offsets(self, home, count, length):
        search, n = self._search, self._search.space.n
        if home is not self._home:
            self._home, self._root = home, np.eye(n)
            m = getattr(home.metric, "matrix", None)
            if m is not None and m.size and np.isfinite(m).all():
                v, b = eigh(m / np.outer(search.scales, search.scales))
                mid = np.median(v)
                if mid > 0:
                    r = np.clip(v / mid, 1 / 30.0, 30.0) ** 0.25
                    self._root = (b * r).T / math.sqrt(np.mean(r * r))
        return (
            search.rng.standard_normal((count, n))
            @ self._root
            * (length / math.sqrt(n) * search.scales)
        )

    def _descend(
        self, start: Start, home: Descent, distance: float, bar: float
    ) -> Steps[tuple[Descent, bool]]:
        """Descend only until the hop's outcome is clear. Also say whether it ended at home."""
        search, level = self._search, SAME_LEVEL * self._rise
        home_x, home_value, scales = home.x, home.standing, search.scales
        ceiling = max(bar, home_value)

        def near_home(descent: Descent) -> bool:
            is_above = descent.value > home_value
            return is_above and dnrm2((descent.x - home_x) / scales) < SAME_PLACE * distance

        def enough(descent: Descent) -> bool:
            may_gain = OPTIMISM * descent.gain
            settled = descent.value - may_gain > ceiling or may_gain < level
            return descent.value >= search.record.standing and (settled or near_home(descent))

        metric = None
        if search.is_slow and home.state is not State.STALLED and "carry" not in search.without:
            metric = home.metric.copy()
        found = yield from search.descend(
            start[0], 0.3 * distance, enough, start[1:], metric
        )
        # The level is the only sign where a symmetry, such as a rotation, moves the minimum.
        same_level = search.minima.is_same(found.value, home_value)
        return found, same_level or abs(found.value - home_value) <= level or near_home(found)


class Blends(Hops):
    carries_metric = bool(0)

    def _offsets(self, home, count, length):
        search, n, rng = self._search, self._search.space.n, self._search.rng
        if len(search.ends) < 4:
            return super()._offsets(home, count, length)
        pts = np.array([x for _, x in search.ends])
        i = rng.integers(len(pts), size=count)
        if 1 == 0:
            j = (i + rng.integers(1, len(pts), size=count)) % len(pts)
            return pts[i] - pts[j]
        return (pts[i] - home.x) * (rng.random((count, n)) < 0.5)

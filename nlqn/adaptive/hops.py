"""The move that hops from one local minimum to the next, in random directions."""

import math
from collections import deque

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.search import OPTIMISM, Search
from nlqn.driver.steps import Steps
from nlqn.fit import eigh
from nlqn.inputs.space import Array
from nlqn.local.descent import Descent, State
from nlqn.local.metric import FullMetric

FIRST_LENGTH, SHORTEST_LENGTH, FAR_LENGTH = 2.0, 1e-6, 3.0  # In units of the scales.
FAR_SHARE = 0.3
LENGTH_SPREAD = 0.5
LENGTHEN, SHORTEN = 1.3, 1.1  # They balance where one hop in four falls back.
FIRST_STEP, SAME_PLACE = 0.3, 0.1  # In hop lengths.
HOTTEST, SAME_LEVEL = 2.0, 1e-2  # In typical rises.
RISE_MEMORY = 30
BASE_CANDIDATES, LOW_DIMENSION_CANDIDATES = 4, 24
SOFTEST, SOFT_POWER = 30.0, 0.25  # At 0.5, a hop would raise each mode by the same energy.

Start = tuple[Array, float, Array | None]  # A point, its value and perhaps its gradient.


class Hops:
    """Each hop descends from the lowest of a few candidates."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._length = min(FIRST_LENGTH, math.sqrt(search.space.n))
        self._rise = 0.0  # The median step up to a neighbouring minimum.
        self._rises: deque[float] = deque(maxlen=RISE_MEMORY)
        self._shaped_at: Descent | None = None
        self._shape: Array | None = None

    def step(self) -> Steps[None]:
        search, rng = self._search, self._search.rng
        home, record = search.current, search.record.standing
        length = self._length * math.exp(LENGTH_SPREAD * rng.standard_normal())
        if far := rng.random() < FAR_SHARE:
            length *= max(min(FAR_LENGTH, math.sqrt(search.space.n)) / length, 1) ** rng.random()
        if (start := (yield from self._choose(home, length))) is None:
            return
        distance = dnrm2((start[0] - home.x) / search.scales) or length

        # Measured from the record, so that the walk cannot drift far uphill.
        bar = record + HOTTEST * search.heat * self._rise * rng.standard_exponential()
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
        longest = 2 * math.sqrt(self._search.space.n)
        self._length = min(max(factor * self._length, SHORTEST_LENGTH), longest)

    def _choose(self, home: Descent, length: float) -> Steps[Start | None]:
        search, n = self._search, self._search.space.n
        # Screening by value picks out a deep basin only where there are few dimensions.
        count = 1 if search.constraints else BASE_CANDIDATES + LOW_DIMENSION_CANDIDATES // n
        offsets = self._offsets(home, count, length)
        points, values, gradients = yield from search.screen(search.space.reflect(home.x + offsets))
        best = values.argmin()
        return points[best], float(values[best]), None if gradients is None else gradients[best]

    def _offsets(self, home: Descent, count: int, length: float) -> Array:
        search, n = self._search, self._search.space.n
        if home is not self._shaped_at and "shape" not in search.without:
            self._shaped_at, self._shape = home, _soft_modes(home, search.scales)
        normals = search.rng.standard_normal((count, n))
        if self._shape is not None:
            normals = normals @ self._shape
        return normals * (length / math.sqrt(n) * search.scales)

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

        carries = search.carries_curvature and home.state is not State.STALLED
        metric = home.metric.copy() if carries else None
        found = yield from search.descend(
            start[0], FIRST_STEP * distance, enough, start[1:], metric
        )
        # The level is the only sign where a symmetry, such as a rotation, moves the minimum.
        same_level = search.minima.is_same(found.value, home_value)
        return found, same_level or abs(found.value - home_value) <= level or near_home(found)


class Blends(Hops):
    """A candidate takes about half of its variables from another low point."""

    def _offsets(self, home: Descent, count: int, length: float) -> Array:
        others, rng = self._search.ends.points, self._search.rng
        if len(others) < BASE_CANDIDATES:
            return super()._offsets(home, count, length)
        offsets = others[rng.integers(len(others), size=count)] - home.x
        return offsets * (rng.random(offsets.shape) < 0.5)


def _soft_modes(home: Descent, scales: Array) -> Array | None:
    """Return the inverse Hessian's axes as rows, longer where the descent found them softer."""
    metric = home.metric
    if not (isinstance(metric, FullMetric) and metric.count):
        return None
    inverse = metric.matrix / scales / scales[:, None]
    if not np.isfinite(inverse).all():
        return None
    softness, axes = eigh(inverse)
    if not (typical := softness[len(softness) // 2]) > 0:
        return None
    lengths = np.clip(softness / typical, 1 / SOFTEST, SOFTEST) ** SOFT_POWER
    return (axes * lengths).T / math.sqrt(np.mean(lengths**2))

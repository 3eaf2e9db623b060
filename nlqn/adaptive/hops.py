"""The moves that hop from one local minimum to the next."""

import math
from collections import deque

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.polish import Point
from nlqn.adaptive.search import OPTIMISM, Search, is_lower, is_same
from nlqn.fit import eigh
from nlqn.space import Array

FIRST_LENGTH = 2.0  # In units of σ₀, as are the next two.
SHORTEST_LENGTH, FAR_LENGTH = 1e-6, 3.0
FAR_SHARE = 0.3
LENGTH_SPREAD = 0.5
LENGTHEN, SHORTEN = 1.3, 1.1  # They balance where one hop in four falls back.
RISE_MEMORY = 30
SAME_PLACE = 0.1  # In hop lengths.
SAME_LEVEL = 1e-2  # In typical rises.
BASE_CANDIDATES, LOW_DIMENSION_CANDIDATES = 4, 56
WIN_MEMORY_PER_VARIABLE = 50  # In evaluations.
AXIS_SWEEPS = 2  # Before the axes are measured again.


class Hops:
    """Hops in random directions. Each polishes the lowest of a few candidates."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._length = FIRST_LENGTH * search.space.sigma0
        self._rise = 0.0  # The median step up to a neighbouring minimum.
        self._rises: deque[float] = deque(maxlen=RISE_MEMORY)
        # Screening by value picks out a deep basin only where there are few dimensions.
        self._candidates = BASE_CANDIDATES + LOW_DIMENSION_CANDIDATES // search.space.n

    def share(self, previous: float, won: bool, cost: float) -> float:
        memory = WIN_MEMORY_PER_VARIABLE * self._search.space.n
        return 1 + (previous - 1) * math.exp(-cost / memory) + won

    def advance(self) -> None:
        search, space, rng = self._search, self._search.space, self._search.rng
        home, record = search.current, search.record.value
        length = self._length * math.exp(LENGTH_SPREAD * rng.standard_normal())
        if far := rng.random() < FAR_SHARE:
            length *= max(FAR_LENGTH * space.sigma0 / length, 1) ** rng.random()
        candidates = space.clip(home.x + self._offsets(length))
        start = candidates[search.objective.values(candidates).argmin()]
        distance = dnrm2(start - home.x)

        # Measured from the record, so that the walk cannot drift far uphill.
        bar = record + search.heat * self._rise * rng.standard_exponential()
        found, fell_back = self._polish(start, home, distance, bar)
        if found.value < bar and not fell_back:
            search.current = found

        if is_lower(found.value, record):
            self._length = math.sqrt(self._length * distance)
        elif not far:
            self._length *= LENGTHEN if fell_back else 1 / SHORTEN
            if not fell_back and home.value < found.value < math.inf:
                self._rises.append(found.value - home.value)
                self._rise = sorted(self._rises)[len(self._rises) // 2]
        longest = 10 * space.sigma0 * math.sqrt(space.n)
        self._length = min(max(self._length, SHORTEST_LENGTH * space.sigma0), longest)

    def _offsets(self, length: float) -> Array:
        n = self._search.space.n
        return self._search.rng.standard_normal((self._candidates, n)) * (length / math.sqrt(n))

    def _polish(self, start: Array, home: Point, distance: float, bar: float) -> tuple[Point, bool]:
        """Descend only until the hop's outcome is clear. Also say whether it ended at home."""
        record, level = self._search.record.value, SAME_LEVEL * self._rise
        ceiling = max(bar, home.value)

        def near_home(x: Array, value: float) -> bool:
            return value > home.value and dnrm2(x - home.x) < SAME_PLACE * distance

        def enough(x: Array, value: float, gain: float) -> bool:
            may_gain = OPTIMISM * gain
            settled = value - may_gain > ceiling or may_gain < level
            return value >= record and (settled or near_home(x, value))

        found = self._search.polish(start, 0.3 * distance, enough)
        # The level is the only sign where a symmetry, such as a rotation, moves the minimum.
        same_level = is_same(found.value, home.value) or abs(found.value - home.value) <= level
        return found, same_level or near_home(*found)


class AxisHops(Hops):
    """Hops along one eigenvector of the local Hessian, which disturb the other modes least."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._queue: list[Array] = []
        self._signs = np.resize([1.0, -1.0], BASE_CANDIDATES)
        self._octave = np.arange(BASE_CANDIDATES) / BASE_CANDIDATES

    def _offsets(self, length: float) -> Array:
        rng = self._search.rng
        if not self._queue:
            axes = self._principal_axes()
            self._queue = [axis for _ in range(AXIS_SWEEPS) for axis in rng.permutation(axes)]
        sizes = 2 ** ((self._octave + rng.random()) % 1) * self._signs * length
        return sizes[:, None] * self._queue.pop()

    def _principal_axes(self) -> Array:
        search, space = self._search, self._search.space
        # Off the minimum itself, where equal curvatures would leave the axes undefined.
        x = search.current.x + 0.1 * self._length * search.rng.standard_normal(space.n)
        step = 1e-5 * self._length
        x = np.clip(x, space.lower + step, space.upper - step)
        probes = space.clip(np.vstack((x, x + step * np.eye(space.n))))
        gradients = search.objective.gradients(probes)
        changes = gradients[1:] - gradients[0]
        return eigh(np.nan_to_num(changes + changes.T, posinf=0, neginf=0))[1].T

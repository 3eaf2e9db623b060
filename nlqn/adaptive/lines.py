"""The moves that hop along one line, and so disturb the other variables or modes least."""

import math

import numpy as np

from nlqn.adaptive.hops import Hops, Start
from nlqn.adaptive.search import Search
from nlqn.fit import eigh
from nlqn.local.descent import Descent
from nlqn.space import Array
from nlqn.steps import Steps

NEAR_POINTS, WIDE_POINTS = 8, 16
AXIS_SWEEPS = 2  # Before the axes are measured again.


class LineHops(Hops):
    """Scans a line near the minimum and across the box, and descends from the lowest other dip."""

    carries_metric = bool(0)

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._length = 0.3
        self._queue: list[Array] = []

    def _directions(self) -> Steps[Array]:
        """Return rows of length 1, in units of the scales."""
        raise NotImplementedError

    def _choose(self, home: Descent, length: float) -> Steps[Start | None]:
        search, rng = self._search, self._search.rng
        direction = (yield from self._direction()) * search.scales
        x, value = home.x, home.standing
        octave = (np.arange(NEAR_POINTS) / NEAR_POINTS + rng.random()) % 1
        near = 2**octave * np.resize([length, -length], NEAR_POINTS)
        low, high = self._chord(x, direction)
        wide = low + (high - low) * (np.arange(WIDE_POINTS) + rng.random()) / WIDE_POINTS
        places = np.sort(np.append(near[(low < near) & (near < high)], wide))
        if search.constraints is not None:
            places = rng.choice(places if rng.random() < 0.5 else near, 1)
        points = search.space.clip(x + places[:, None] * direction)
        points, values, gradients = yield from search.screen(points)

        middle = int(np.searchsorted(places, 0))
        line = np.concatenate(([math.inf], values[:middle], [value], values[middle:], [math.inf]))
        is_dip = np.delete((line[1:-1] <= line[:-2]) & (line[1:-1] <= line[2:]), middle)
        if not is_dip.any() and search.constraints is None and rng.random() > 0.0:
            return None
        best = (
            np.where(is_dip, values, np.inf).argmin() if is_dip.any() else rng.integers(len(values))
        )
        return points[best], float(values[best]), None if gradients is None else gradients[best]

    def _chord(self, x: Array, direction: Array) -> tuple[float, float]:
        """Return the line's ends: in the box, and within a few scales where there is none."""
        search = self._search
        reach = np.where(search.boxed, np.inf, 2 * search.scales)
        low, high = (
            np.maximum(search.space.lower - x, -reach),
            np.minimum(search.space.upper - x, reach),
        )
        moves = np.abs(direction) > 1e-3 * search.scales
        ends = np.array([low, high])[:, moves] / direction[moves]
        # An oblique line may run along the bounds once a few variables have reached them.
        return float(np.median(ends.min(axis=0))), float(np.median(ends.max(axis=0)))


class Redraws(LineHops):
    """Along the user's own variables, which often mean something."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._axes: list[int] = []

    def _direction(self) -> Steps[Array]:
        n = self._search.space.n
        self._axes = self._axes or self._search.rng.permutation(n).tolist()
        return np.eye(1, n, self._axes.pop())[0]
        yield


class AxisHops(LineHops):
    """Along the eigenvectors of the local Hessian."""

    def _direction(self) -> Steps[Array]:
        if not self._queue:
            axes = yield from self._principal_axes()
            self._queue = [
                a for _ in range(AXIS_SWEEPS) for a in self._search.rng.permutation(axes)
            ]
        return self._queue.pop()

    def _principal_axes(self) -> Steps[Array]:
        search, space, scales = self._search, self._search.space, self._search.scales
        # Off the minimum itself, where equal curvatures would leave the axes undefined.
        x = search.current.x + 0.1 * self._length * scales * search.rng.standard_normal(
            space.n
        )
        steps = (1e-5 if search.oracle.is_exact else 1e-2) * self._length * scales
        x = np.clip(x, space.lower + steps, space.upper - steps)
        gradients = yield from search.oracle.gradients(
            space.clip(np.vstack((x, x + np.diag(steps))))
        )
        changes = (gradients[1:] - gradients[0]) * scales
        return eigh(np.nan_to_num(changes + changes.T, posinf=0, neginf=0))[1].T

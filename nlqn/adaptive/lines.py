"""The moves that hop along one line, and so disturb the other variables or modes least."""

import math

import numpy as np

from nlqn.adaptive.hops import LENGTHEN, SHORTEN, Hops, Start
from nlqn.adaptive.search import Search
from nlqn.driver.steps import Steps
from nlqn.fit import eigh
from nlqn.inputs.space import Array
from nlqn.local.descent import Descent

FIRST_LENGTH, FREE_REACH = 0.1, 2.0  # In units of the scales, as are the next two.
FINEST_LENGTH, COARSEST_LENGTH = 3e-3, 0.5
NEAR_POINTS, WIDE_POINTS = 8, 16
AXIS_SWEEPS = 2  # Before the axes are measured again.


class LineHops(Hops):
    """Scans a line near the minimum and across the box, and descends from the lowest other dip."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._length = FIRST_LENGTH

    def _scan(self, home: Descent, length: float, axis: Array) -> Steps[Start | None]:
        """`axis` has length 1, in units of the scales."""
        search, rng, direction = self._search, self._search.rng, axis * self._search.scales
        octave = (np.arange(NEAR_POINTS) / NEAR_POINTS + rng.random()) % 1
        near = 2**octave * np.resize([length, -length], NEAR_POINTS)
        low, high = self._chord(home.x, direction)
        wide = low + (high - low) * (np.arange(WIDE_POINTS) + rng.random()) / WIDE_POINTS
        places = np.sort(np.append(near[(low < near) & (near < high)], wide))
        if search.constraints is not None:  # Each point costs a projection, which leaves the line.
            places = rng.choice(places if rng.random() < 0.5 else near, 1)
        points = search.space.clip(home.x + places[:, None] * direction)
        points, values, gradients = yield from search.screen(points)

        if search.constraints is None:
            middle = int(np.searchsorted(places, 0))
            parts = [math.inf], values[:middle], [home.standing], values[middle:], [math.inf]
            line = np.concatenate(parts)
            is_dip = np.delete((line[1:-1] <= line[:-2]) & (line[1:-1] <= line[2:]), middle)
            self._tune(bool((is_dip & np.isin(places, near)).any()))
            if not is_dip.any():
                return None
            values = np.where(is_dip, values, np.inf)
        best = values.argmin()
        return points[best], float(values[best]), None if gradients is None else gradients[best]

    def _tune(self, has_near_dip: bool) -> None:
        """Points that are too near show no dip, but nor do those too far: so start again there."""
        self._length *= 1 / SHORTEN if has_near_dip else LENGTHEN
        if self._length > COARSEST_LENGTH:
            self._length = FINEST_LENGTH

    def _adapt(self, factor: float) -> None:
        if self._search.constraints is not None:  # Otherwise the scan tells more than the outcome.
            super()._adapt(factor)

    def _chord(self, x: Array, direction: Array) -> tuple[float, float]:
        """Return the line's ends: in the box, and within a few scales where there is none."""
        search, space = self._search, self._search.space
        reach = np.where(search.boxed, np.inf, FREE_REACH * search.scales)
        room = np.array([np.maximum(space.lower - x, -reach), np.minimum(space.upper - x, reach)])
        moves = np.abs(direction) > 1e-3 * search.scales
        # An oblique line may run along the bounds once a few variables have reached them.
        lows, highs = np.sort(np.sort(room[:, moves] / direction[moves], axis=0))
        return float(lows[(len(lows) - 1) // 2]), float(highs[len(highs) // 2])


class Redraws(LineHops):
    """Along the user's own variables, which often mean something."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._waiting: list[int] = []

    def _choose(self, home: Descent, length: float) -> Steps[Start | None]:
        n = self._search.space.n
        self._waiting = self._waiting or self._search.rng.permutation(n).tolist()
        return self._scan(home, length, np.eye(1, n, self._waiting.pop())[0])


class AxisHops(LineHops):
    """Along the eigenvectors of the local Hessian."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._waiting: list[Array] = []

    def _choose(self, home: Descent, length: float) -> Steps[Start | None]:
        if not self._waiting:
            axes, rng = (yield from self._principal_axes()), self._search.rng
            self._waiting = [axis for _ in range(AXIS_SWEEPS) for axis in rng.permutation(axes)]
        return (yield from self._scan(home, length, self._waiting.pop()))

    def _principal_axes(self) -> Steps[Array]:
        search, space = self._search, self._search.space
        lengths = self._length * search.scales
        # Off the minimum itself, where equal curvatures would leave the axes undefined.
        x = search.current.x + 0.1 * lengths * search.rng.standard_normal(space.n)
        steps = (1e-5 if search.oracle.is_exact else 1e-2) * lengths
        x = np.clip(x, space.lower + steps, space.upper - steps)
        points = space.clip(np.vstack((x, x + np.diag(steps))))
        gradients = yield from search.oracle.gradients(points)
        changes = (gradients[1:] - gradients[0]) * search.scales
        return eigh(np.nan_to_num(changes + changes.T, posinf=0, neginf=0))[1].T

"""The move that changes one of the user's own variables, which often mean something."""

import math

import numpy as np

from nlqn.core.requests import VALUE, Steps
from nlqn.moves import tuning
from nlqn.search.descent import Descent, Start
from nlqn.search.move import Move, View, sample_count, start_at


class CoordinateSearch(Move):
    """Scans each variable in turn across its range, and takes the lowest other dip.

    It is a coordinate search (Nocedal and Wright, Section 9.3) with a global line search.
    """

    def __init__(self) -> None:
        self._waiting: list[int] = []
        self._level, self._scans = math.inf, 0
        # The lengths of the last five jumps that led lower, in scales.
        self._jumps: list[float] = []

    def propose(self, view: View) -> Steps[Start | None]:
        space, count = view.space, sample_count(view)
        self._waiting = self._waiting or view.rng.permutation(space.n).tolist()
        axis = self._waiting.pop()
        # A line has few dips, so each further pass through one incumbent is worth less.
        self._scans = 0 if view.is_lower(view.value, self._level) else self._scans + 1
        self._level, self.staleness = view.value, 1 + self._scans // space.n
        home, scale = view.x[axis], view.scales[axis]
        reach = math.inf if view.boxed[axis] else 2 * scale
        # A scan of the whole line can miss fine dips.
        if self._jumps and view.rng.random() < tuning.NARROW:
            jump = view.rng.choice(self._jumps)
            reach = min(reach, 2 * jump * scale) if jump < tuning.FINE else reach
        low, high = max(space.lower[axis], home - reach), min(space.upper[axis], home + reach)
        points, spacing = np.tile(view.x, (count, 1)), (high - low) / count
        points[:, axis] = np.minimum(low + spacing * (np.arange(count) + view.rng.random()), high)
        if count == 1:
            return Start(points[0], spacing / scale)
        values, gradients = yield points, VALUE

        middle = int(np.searchsorted(points[:, axis], home))
        line = np.concatenate(([np.inf], values[:middle], [view.value], values[middle:], [np.inf]))
        is_dip = np.delete((line[1:-1] <= line[:-2]) & (line[1:-1] <= line[2:]), middle)
        if not is_dip.any():
            return None
        return start_at(points, np.where(is_dip, values, np.inf), gradients, spacing / scale)

    def learn(self, view: View, start: Start, end: Descent) -> None:
        if view.is_lower(end.feasible_value, view.value):
            self._jumps = [*self._jumps[-4:], np.abs((start.x - view.x) / view.scales).max()]

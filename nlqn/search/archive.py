"""Where descents have ended. It alone decides what a minimum is, and when two are one."""

import bisect
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nlqn.core.space import Array, Space
from nlqn.search.descent import NEXT_TO, ROUNDING_FLOOR, Descent, State
from nlqn.search.scales import Scales

MOST_MINIMA = 100
MOST_COPIES = 20  # More show a symmetry, and one then stands for all.
SAME_LEVEL = 1e-6  # Of the value or, if that is less, of a typical fall. Single precision passes.
SAME_NEAR_ZERO = 1e-12  # In units of a typical descent's fall.
NOISY_PLACE, SAME_PLACE = 0.1, 1e-3  # In units of the scales.


@dataclass
class Minimum:
    x: Array
    value: float
    hits: int = 1
    noise_level: float = 0.0  # Of its value, from noise.
    is_many: bool = False  # Whether it stands for all minima of its value.


class Archive:
    def __init__(self, space: Space, scales: Scales) -> None:
        self.minima: list[Minimum] = []  # Lowest first.
        self.incumbent: Descent | None = None  # The lowest end since the last restart.
        self.best: Descent | None = None  # Of the whole run.
        self.level = math.inf  # The record's value when it was entered.
        self.nearly_feasible = math.inf  # The lowest end that only rounding keeps from ctol.
        self.typical_decrease = 0.0  # It tells when two values near 0 are the same.
        self.on_new: Callable[[Array, float], None] | None = None
        self._space, self._scales = space, scales
        self.decreases: deque[float] = deque(maxlen=15)

    def is_lower(self, value: float, other: float) -> bool:
        is_same = math.isclose(value, other, rel_tol=ROUNDING_FLOOR, abs_tol=self._near_zero())
        return value < other and not is_same

    def is_at_horizon(self, x: Array) -> bool:
        return bool(np.abs(x - self._space.start).max() >= 0.999 * self._space.horizon)

    def is_minimum(self, end: Descent) -> bool:
        """The one test behind the listed minima, the result's message and the early stops."""
        # A start where the gradient vanishes may be a maximum, or a plateau.
        is_tested = end.iterations > 0 or end.is_verified
        has_converged = end.state is State.CONVERGED and end.feasible_value < math.inf
        return has_converged and is_tested and not self.is_at_horizon(end.x)

    def add(self, end: Descent, came_from: Array | None = None) -> bool:
        """Enter a descent, and say whether it has set a record. One that went on says whence."""
        is_new = came_from is None
        for known in [m for m in self.minima if m.x is came_from]:
            if self.is_lower(end.value, known.value):  # It was no minimum after all.
                self.minima = [m for m in self.minima if m is not known]
        if is_new and 0 < (decrease := end.first_value - end.value) < math.inf:
            self.decreases.append(decrease)
            self.typical_decrease = sorted(self.decreases)[(len(self.decreases) - 1) // 4]
        if self.is_minimum(end):
            self.list(Minimum(end.x, end.value, int(is_new), end.noise_level))
        if end.is_off_by_rounding:
            self.nearly_feasible = min(self.nearly_feasible, end.value + end.noise_level)
        has_improved = self.is_lower(end.feasible_value, self.level)
        if end.feasible_value < self.level:
            self.incumbent, self.level = end, end.feasible_value
            if self.best is None or end.feasible_value < self.best.feasible_value:
                self.best = end
        return has_improved

    def restart(self) -> None:
        self.incumbent, self.level = None, math.inf

    def list(self, new: Minimum) -> None:
        """List a minimum, or add its hits to those of the one that it repeats."""
        scales = self._scales.at(new.x)
        for index, known in enumerate(self.minima):
            if self._is_repeat(new, known, scales):
                new.noise_level = known.noise_level = max(new.noise_level, known.noise_level)
                if new.value >= known.value:
                    known.hits += new.hits
                    return
                new.hits, new.is_many = new.hits + self.minima.pop(index).hits, known.is_many
                break
        new.hits = max(new.hits, 1)
        place = bisect.bisect(self.minima, new.value, key=lambda minimum: minimum.value)
        self.minima.insert(place, new)
        self._make_room(place)
        if self.on_new and any(minimum is new for minimum in self.minima):
            self.on_new(new.x, new.value)

    def _make_room(self, place: int) -> None:
        """Let no copies crowd others out. Copies have one value, as a turned cluster has."""
        values, noise_levels = np.array([(m.value, m.noise_level) for m in self.minima]).T
        sizes = np.abs(values[1:])
        tolerance = SAME_LEVEL * np.minimum(sizes, self.typical_decrease) + ROUNDING_FLOOR * sizes
        is_copy = np.diff(values) <= tolerance + noise_levels[1:] + self._near_zero()
        levels = np.append(0, np.cumsum(~is_copy))
        first, end = np.searchsorted(levels, [levels[place], levels[place] + 1])
        if end - first > MOST_COPIES or any(m.is_many for m in self.minima[first:end]):
            self._merge(first, end)
            self.minima[first].is_many = True
        if len(self.minima) > MOST_MINIMA:
            # Each copy of the lowest is an answer, so those stay.
            for twin in np.flatnonzero(is_copy & (levels[1:] > 0))[-1:]:
                self._merge(twin, twin + 2)
        del self.minima[MOST_MINIMA:]

    def _merge(self, first: int, end: int) -> None:
        self.minima[first].hits = sum(minimum.hits for minimum in self.minima[first:end])
        del self.minima[first + 1 : end]

    def _near_zero(self) -> float:
        return SAME_NEAR_ZERO * self.typical_decrease

    def _is_repeat(self, new: Minimum, known: Minimum, scales: Array) -> bool:
        if abs(new.x[0] - known.x[0]) > NOISY_PLACE * scales[0]:  # Most fail this quick test.
            return False
        distance = (np.abs(new.x - known.x) / scales).max()
        low, high = sorted((new.value, known.value))
        if distance < SAME_PLACE and (
            distance < NEXT_TO or not (new.hits and self.is_lower(low, high))
        ):
            return True
        noise_level = max(new.noise_level, known.noise_level)
        is_noisy = ROUNDING_FLOOR * abs(new.value) < noise_level >= high - low
        is_near = distance**2 * self.typical_decrease <= 100 * noise_level  # As on a parabola.
        return bool(is_noisy and is_near and distance < NOISY_PLACE)

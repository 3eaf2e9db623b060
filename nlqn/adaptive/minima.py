"""The lowest of the distinct local minima that have been found."""

import bisect
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nlqn.inputs.space import Array

MOST_MINIMA = 100
SAME_VALUE = 1e-9  # Two polished values this close, relatively, are one.
SAME_NEAR_ZERO = 1e-12  # In units of a typical descent's fall.
BLURRED_PLACE, SAME_PLACE, SURELY_SAME_PLACE = 0.1, 1e-3, 1e-6  # In units of the scales.
FALL_MEMORY = 15
MOST_ENDS, ENDS_APART = 20, 1e-2


@dataclass
class Minimum:
    x: Array
    value: float
    hits: int = 1
    blur: float = 0.0  # Of its value, from noise.


class Minima:
    def __init__(self) -> None:
        self.found: list[Minimum] = []  # Lowest first.
        self.on_new: Callable[[Array, float], None] | None = None
        self._falls: deque[float] = deque(maxlen=FALL_MEMORY)
        self.typical_fall = 0.0
        self._points: Array | None = None

    def note_fall(self, fall: float) -> None:
        """How far descents fall tells when two values near 0 are the same."""
        if 0 < fall < math.inf:
            self._falls.append(fall)
            self.typical_fall = sorted(self._falls)[(len(self._falls) - 1) // 4]

    def is_same(self, value: float, other: float) -> bool:
        near_zero = SAME_NEAR_ZERO * self.typical_fall
        return math.isclose(value, other, rel_tol=SAME_VALUE, abs_tol=near_zero)

    def is_lower(self, value: float, other: float) -> bool:
        return value < other and not self.is_same(value, other)

    def nearest(self, x: Array, scales: Array) -> tuple[Minimum | None, float]:
        """Return the closest minimum, and its greatest distance in one variable."""
        if not self.found:
            return None, math.inf
        distances = self._distances(x, scales)
        return self.found[index := int(distances.argmin())], float(distances[index])

    def add(
        self, x: Array, value: float, scales: Array, is_new_descent: bool = True, blur: float = 0.0
    ) -> None:
        hits = int(is_new_descent)
        distances = self._distances(x, scales) if self.found else np.empty(0)
        for index in np.flatnonzero(distances < BLURRED_PLACE).tolist():
            known, distance = self.found[index], distances[index]
            is_same = distance < SURELY_SAME_PLACE or self.is_same(value, known.value) or not hits
            both = max(blur, known.blur)
            is_blurred = SAME_VALUE * abs(value) < both >= abs(value - known.value)
            is_blurred &= distance**2 * self.typical_fall <= 100 * both  # As on a parabola.
            if (distance < SAME_PLACE and is_same) or is_blurred:
                blur = known.blur = both
                if value >= known.value:
                    known.hits += hits
                    return
                hits += self.found.pop(index).hits
                break
        place = bisect.bisect(self.found, value, key=lambda minimum: minimum.value)
        if place < MOST_MINIMA:
            self.found.insert(place, Minimum(x, value, max(hits, 1), blur))
            del self.found[MOST_MINIMA:]
            self._points = None
            if self.on_new:
                self.on_new(x, value)

    def remove(self, x: Array) -> None:
        """Forget a point from which a descent has gone on after all."""
        self.found = [minimum for minimum in self.found if minimum.x is not x]
        self._points = None

    def _distances(self, x: Array, scales: Array) -> Array:
        if self._points is None:
            self._points = np.array([minimum.x for minimum in self.found])
        return (np.abs(self._points - x) / scales).max(axis=1)


class Ends:
    """The lowest distinct points at which descents have ended, polished or not."""

    def __init__(self, n: int) -> None:
        self.points = np.empty((0, n))
        self._values: list[float] = []

    def add(self, x: Array, value: float, scales: Array) -> None:
        place = bisect.bisect(self._values, value)
        if value == math.inf or place == MOST_ENDS:
            return
        if (np.abs(self.points - x) > ENDS_APART * scales).any(axis=1).all():
            self.points = np.insert(self.points, place, x, axis=0)[:MOST_ENDS]
            self._values.insert(place, value)
            del self._values[MOST_ENDS:]

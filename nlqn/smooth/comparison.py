"""Comparisons of exact values, which only rounding can confuse."""

import math
from collections import deque

import numpy as np

from nlqn.core.space import Array
from nlqn.search.archive import NOISY_PLACE, SAME_LEVEL, SAME_PLACE, Comparison, Minimum, Verdict
from nlqn.search.descent import NEXT_TO, ROUNDING_FLOOR, Descent, State

SAME_NEAR_ZERO = 1e-12  # Near 0, values within this share of a typical decrease are the same.


class ValueComparison(Comparison):
    """The lower feasible value wins. The decreases of recent descents say what is small."""

    def __init__(self) -> None:
        self.decreases: deque[float] = deque(maxlen=15)
        # The lowest end that misses ctol only by the constraints' rounding.
        self.nearly_feasible = math.inf

    @property
    def tolerance(self) -> float:
        return SAME_NEAR_ZERO * self.typical_decrease

    def judge(self, end: Descent, incumbent: Descent | None, level: float, is_new: bool) -> Verdict:
        if is_new and 0 < (decrease := end.first_value - end.value) < math.inf:
            self.decreases.append(decrease)
            self.typical_decrease = sorted(self.decreases)[(len(self.decreases) - 1) // 4]
        if end.is_off_by_rounding:
            self.nearly_feasible = min(self.nearly_feasible, end.value + end.noise_level)
        if (value := end.feasible_value) < level:
            return Verdict(end, value, self.is_lower(value, level), end)
        return Verdict(incumbent, level, False, end)

    def is_above(self, end: Descent, value: float) -> bool:
        """A large constant in f must not make distinct minima tie, so the decreases count too."""
        rounding = min(ROUNDING_FLOOR * abs(value), SAME_LEVEL * self.typical_decrease)
        return end.feasible_value > value + rounding + self.tolerance + end.noise_level

    def has_converged(self, end: Descent) -> bool:
        # A start where the gradient vanishes may be a maximum, or a plateau.
        is_tested = end.iterations > 0 or end.is_verified
        return is_tested and end.state is State.CONVERGED and end.feasible_value < math.inf

    def is_repeat(self, new: Minimum, known: Minimum, scales: Array) -> bool:
        if abs(new.x[0] - known.x[0]) > NOISY_PLACE * scales[0]:  # Most fail this quick test.
            return False
        distance = (np.abs(new.x - known.x) / scales).max()
        low, high = sorted((new.value, known.value))
        if distance < (NEXT_TO if new.hits and self.is_lower(low, high) else SAME_PLACE):
            return True
        noise_level = max(new.noise_level, known.noise_level)
        is_noisy = ROUNDING_FLOOR * abs(new.value) < noise_level >= high - low
        # On a parabola, noise hides about this distance.
        is_near = distance**2 * self.typical_decrease <= 100 * noise_level
        return bool(is_noisy and is_near and distance < NOISY_PLACE)

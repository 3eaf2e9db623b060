"""The best point of a run, which the driver and the search both ask this one object for."""

import math
from typing import Any

from nlqn.core.constraints import Constraints
from nlqn.core.space import Array, Space

LONGEST_HISTORY = 10_000  # A limit of size.
# A noisy mean must be this many standard errors below the target, or luck would end the run.
TARGET_MARGIN = 2.0


class BestPoint:
    """The lowest point evaluated, in the user's coordinates, with all that is known there.

    Feasibility comes before value. Where values are noisy, the search names the point itself.
    """

    def __init__(self, space: Space, constraints: Constraints | None, error: float) -> None:
        self.space, self.constraints = space, constraints
        self.x, self.value = space.to_user(space.start), math.inf
        self.error = error  # The value's standard error.
        self.gradient: Array | None = None
        self.source: Any = None  # What the value was computed from: residuals, or draws.
        # The derivatives at the lowest point that has any. They cost many calls, so few points do.
        self.derivatives: Any = None
        self.is_feasible = constraints is None
        self.violation = 0.0 if constraints is None else math.inf
        self.history: list[tuple[int, float]] = []
        self._is_named = False

    @property
    def point(self) -> Array:
        """`x` in search coordinates."""
        return self.space.from_user(self.x)

    @property
    def feasible_value(self) -> float:
        return self.value if self.is_feasible else math.inf

    def reaches(self, target: float) -> bool:
        return self.value + TARGET_MARGIN * self.error <= target and self.is_feasible

    def offer(self, x: Array, value: float, gradient: Array | None, spent: int) -> bool:
        """Take the point if it is better, and say whether it was."""
        is_lower = -math.inf < value < self.feasible_value
        return is_lower and not self._is_named and self._take(x, value, gradient, spent, self.value)

    def offer_gradient(self, x: Array, gradient: Array) -> None:
        if x[0] == self.x[0] and (x == self.x).all():
            self.gradient = gradient

    def name(self, x: Array, mean: float, error: float, gradient: Array | None, spent: int) -> bool:
        """Take a noisy run's estimate, even if it is higher. A feasible one turns `offer` off."""
        is_taken = math.isfinite(mean) and self._take(x, mean, gradient, spent, math.inf)
        if is_taken and self.is_feasible:
            self.error, self._is_named = error, True
        return is_taken

    def _take(self, x: Array, value: float, gradient: Any, spent: int, to_beat: float) -> bool:
        """Take a point that is feasible or, while none is, one that violates less."""
        if (constraints := self.constraints) is not None:
            violation = constraints.violation(point := self.space.from_user(x).copy())
            if constraints.is_feasible(point):
                self.is_feasible = True
            elif self.is_feasible or (violation, value) >= (self.violation, to_beat):
                return False
            self.violation = violation
            constraints.watch(point)
        self.x, self.value, self.source = x.copy(), float(value), None
        self.gradient = None if gradient is None else gradient.copy()
        if self.is_feasible:
            if len(self.history) == LONGEST_HISTORY:
                del self.history[1::2]
            self.history.append((spent, self.value))
        return True

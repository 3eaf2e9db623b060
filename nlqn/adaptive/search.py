"""What the moves share: the record since the last restart, and the minimum that hops start from."""

import math

import numpy as np

from nlqn.adaptive.polish import Enough, Point, polish
from nlqn.objective import Objective
from nlqn.space import Array

FIRST_STEP = 0.1  # In units of σ₀.
OPTIMISM = 30.0  # A polish may still gain this many times what L-BFGS predicts.
SAME_VALUE = 1e-9  # Two polished values this close, relatively, are one minimum.


def is_lower(value: float, other: float) -> bool:
    return value < other and not is_same(value, other)


def is_same(value: float, other: float) -> bool:
    return math.isclose(value, other, rel_tol=SAME_VALUE)


class Search:
    def __init__(self, objective: Objective, rng: np.random.Generator, tol: float) -> None:
        self.objective, self.space, self.rng = objective, objective.space, rng
        self._tol = tol
        self.record = self.current = Point(self.space.start, math.inf)
        self.heat = 0.0  # From 0 after a record to 1 at a restart.

    def restart(self, x: Array) -> None:
        self.record = self.current = Point(x, math.inf)
        self.polish(x, FIRST_STEP * self.space.sigma0)
        self.objective.end_iteration()

    def restart_point(self, towards_x0: bool) -> Array:
        """Draw a point near the record or, to leave its funnel, near x₀ if that is within reach."""
        space, centre = self.space, self.record.x
        if towards_x0:
            centre = np.clip(space.start, centre - 2 * space.sigma0, centre + 2 * space.sigma0)
        return space.clip(centre + space.sigma0 * self.rng.uniform(-1, 1, space.n))

    def polish(self, x: Array, length: float, enough: Enough | None = None) -> Point:
        found = polish(self.objective, x, length, self._tol, enough)
        if found.value < self.record.value:
            self.record = self.current = found
        return found

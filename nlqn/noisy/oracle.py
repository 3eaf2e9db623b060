"""Gradients of a noisy function. Differences take steps over which its curvature shows."""

import math

import numpy as np

from nlqn import tuning
from nlqn.core.difference_steps import Differences
from nlqn.core.differences import parabola, two_sides
from nlqn.core.oracle import Oracle
from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.search.descent import NEXT_TO
from nlqn.smooth.probes import values_along_axes


class NoisyOracle(Oracle):
    def __post_init__(self) -> None:
        if self.source == "2-point":
            self.source = "3-point"
        super().__post_init__()
        self.noise = 0.0  # The standard deviation of a value, as last seen at the best point.
        self.scales = self.differences.lengths
        self._relative_steps = np.full(self.space.n, tuning.WIDEST_DIFFERENCE / 2)  # Of the scales.

    def gradient(
        self, x: Array, value: float, differences: Differences | None = None
    ) -> Steps[Array]:
        if self.source != "3-point" or value == math.inf:
            return (yield from super().gradient(x, value, differences))
        sides = np.array(two_sides(self.space, x, steps := self._relative_steps * self.scales, 1.0))
        values = yield from values_along_axes(x, np.tile(np.arange(len(x)), 2), sides.ravel())
        slopes, curvatures = parabola(sides - x, values.reshape(2, -1) - value)
        rises = np.nan_to_num(np.abs(curvatures) * steps**2, nan=np.inf)
        # Slowly, as each rise is noisy too.
        factors = np.clip(np.nan_to_num(tuning.RISE * self.noise / rises), 0.01, 10) ** 0.2
        self._relative_steps = np.clip(
            factors * self._relative_steps, NEXT_TO, tuning.WIDEST_DIFFERENCE
        )
        return slopes

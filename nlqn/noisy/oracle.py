"""Gradients of a noisy function. Differences take steps over which its curvature shows."""

import math

import numpy as np

from nlqn.core.best import BestPoint
from nlqn.core.differences import parabola, probe_axes
from nlqn.core.oracle import Oracle, StepRule
from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.noisy import tuning
from nlqn.search.descent import NEXT_TO


class NoisyOracle(Oracle):
    """Its differences are always central, and their steps follow the noise."""

    def __init__(self, best: BestPoint, source: str, lengths: Array) -> None:
        super().__init__(best, "3-point" if source == "2-point" else source, lengths)
        self.noise = 0.0  # The standard deviation of a value, as last seen at the best point.
        self.jump = 0.0  # The widest range of the draws at any one point.
        self.scales = lengths
        # The steps of differences, over the scales.
        self._relative_steps = np.full(self.space.n, tuning.WIDEST_DIFFERENCE / 2)

    def gradient(self, x: Array, value: float, step_rule: StepRule | None = None) -> Steps[Array]:
        if self.source != "3-point" or value == math.inf:
            return (yield from super().gradient(x, value, step_rule))
        steps = self._relative_steps * self.scales
        stencil = yield from probe_axes(self.space, x, value, steps, is_central=True)
        slopes, curvatures = parabola(stencil.offsets, stencil.changes())
        rises = np.nan_to_num(np.abs(curvatures) * steps**2, nan=np.inf)
        # The steps adapt slowly, since each rise is noisy too.
        factors = np.clip(np.nan_to_num(tuning.RISE * self.noise / rises), 0.01, 10) ** 0.2
        wanted = factors * self._relative_steps
        self._relative_steps = np.clip(wanted, NEXT_TO, tuning.WIDEST_DIFFERENCE)
        return slopes

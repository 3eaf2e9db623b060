"""The archive of a noisy search. Values within the noise tie, and places are known roughly."""

import math

import numpy as np

from nlqn import tuning
from nlqn.core.space import Array
from nlqn.noisy.averaging import Averaging
from nlqn.search.archive import MOST_MINIMA, NOISY_PLACE, SAME_PLACE, Archive, Minimum
from nlqn.search.descent import ROUNDING_FLOOR, Descent


class NoisyArchive(Archive):
    """The record is listed only once it is beaten, as its place and its value still change."""

    incumbent: Averaging | None
    noise = 0.0

    def is_minimum(self, end: Descent) -> bool:
        return isinstance(end, Averaging) and end.is_on_plateau and not self.is_at_horizon(end.x)

    def is_beaten_by(self, end: Averaging, errors: float) -> bool:
        if self.incumbent is None or end.feasible_value == math.inf:
            return end.feasible_value < math.inf
        is_rounding = math.isclose(end.value, self.incumbent.value, rel_tol=ROUNDING_FLOOR)
        return self.incumbent.draws.is_above(end.draws, errors) and not is_rounding

    def add(self, end: Descent, came_from: Array | None = None) -> bool:
        assert isinstance(end, Averaging)
        has_improved = self.is_beaten_by(end, tuning.WINS)
        other: Averaging | None = end
        if self.is_beaten_by(end, tuning.TAKES_OVER):
            self.incumbent, other = end, self.incumbent
        if other is not None and other is not self.incumbent and self.is_minimum(other):
            self.list(Minimum(other.x, other.draws.mean, noise_level=other.noise_level))
        self.level = self.incumbent.draws.mean if self.incumbent else math.inf
        return has_improved

    def led_by(self, best: Minimum) -> list[Minimum]:
        """Return `best` with the hits of its repeats, and then the other minima."""
        others = [m for m in self.minima if not self._is_repeat(best, m, self._scales.now)]
        best.hits += sum(m.hits for m in self.minima) - sum(m.hits for m in others)
        return [best, *others][:MOST_MINIMA]

    def _near_zero(self) -> float:
        return self.noise

    def _is_repeat(self, new: Minimum, known: Minimum, scales: Array) -> bool:
        distance = (np.abs(new.x - known.x) / scales).max()
        is_level = abs(new.value - known.value) <= 2 * (
            new.noise_level + known.noise_level + self.noise
        )
        return bool(distance < (NOISY_PLACE if is_level else SAME_PLACE))

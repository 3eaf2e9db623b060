"""Comparisons of noisy values. Those within the noise tie, and places are known roughly."""

import math

import numpy as np

from nlqn.core.space import Array
from nlqn.noisy import tuning
from nlqn.noisy.averaging import Averaging
from nlqn.noisy.oracle import NoisyOracle
from nlqn.search.archive import NOISY_PLACE, SAME_PLACE, Comparison, Minimum, Verdict
from nlqn.search.descent import ROUNDING_FLOOR


class NoisyComparison(Comparison):
    """The incumbent is listed only once it is beaten, as its place and its value still change."""

    def __init__(self, oracle: NoisyOracle) -> None:
        self._oracle = oracle

    @property
    def tolerance(self) -> float:
        return self._oracle.noise

    def judge(
        self, end: Averaging, incumbent: Averaging | None, level: float, is_new: bool
    ) -> Verdict:
        if not is_new and end is not incumbent:  # It was beaten while it was refined.
            return Verdict(incumbent, level, False, None)
        has_improved = beats(end, incumbent, tuning.WINS)
        if beats(end, incumbent, tuning.TAKES_OVER):
            return Verdict(end, end.value, has_improved, incumbent)
        level = incumbent.value if incumbent else math.inf
        return Verdict(incumbent, level, has_improved, end if is_new else None)

    def has_converged(self, end: Averaging) -> bool:
        return end.is_on_plateau

    def is_repeat(self, new: Minimum, known: Minimum, scales: Array) -> bool:
        distance = (np.abs(new.x - known.x) / scales).max()
        noise = new.noise_level + known.noise_level + self.tolerance
        is_level = abs(new.value - known.value) <= 2 * noise
        return bool(distance < (NOISY_PLACE if is_level else SAME_PLACE))


def beats(end: Averaging, incumbent: Averaging | None, errors: float) -> bool:
    """Say whether it is lower by so many standard errors."""
    if incumbent is None or end.feasible_value == math.inf:
        return end.feasible_value < math.inf
    is_rounding = math.isclose(end.value, incumbent.value, rel_tol=ROUNDING_FLOOR)
    return incumbent.draws.is_above(end.draws, errors) and not is_rounding

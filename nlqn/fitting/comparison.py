"""Comparisons of fits, whose Jacobians tell how large the rounding is."""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.space import Array
from nlqn.fitting.levenberg import MOST_JUMPS, Levenberg
from nlqn.fitting.linear import LinearModel
from nlqn.search.archive import Comparison, Verdict
from nlqn.search.descent import NEXT_TO, State
from nlqn.search.scales import Scales
from nlqn.smooth.comparison import ValueComparison

MOST_OTHERS = 6  # How many of the lowest distinct fits are kept.
# Rounding is judged as if no parameter exceeded this many times its start. Huge terms that cancel
# would otherwise make all costs tie.
FARTHEST = 1e6


class FitComparison(ValueComparison):
    """It knows the lowest cost's rounding, and keeps the lowest fits that predict otherwise."""

    is_above = Comparison.is_above

    def __init__(self, x0: Array) -> None:
        super().__init__()
        self.others: list[LinearModel] = []  # The lowest ends whose residuals differ, in order.
        self._x0 = x0
        self._noise_level = 0.0  # How far rounding may move the incumbent's cost.

    @property
    def tolerance(self) -> float:
        return self._noise_level

    def note(self, end: Levenberg, verdict: Verdict, scales: Scales) -> None:
        level = verdict.level
        if end is verdict.incumbent:
            sizes = FARTHEST * np.maximum(np.abs(self._x0), scales.first)
            noise = end.noise_level_within(sizes) if end.state is not State.OPEN else 0.0
            # A wave that is so fast that its phase is all rounding must not pass for an exact fit.
            if end.linear and end.linear.explained < 1 / NEXT_TO:
                noise = min(noise, MOST_JUMPS * level)
            # An earlier end may have had so much rounding that it would hide this cost, which is
            # clearly real.
            is_refuted = 0 < noise < NEXT_TO * level and level <= self._noise_level
            is_new = verdict.has_improved or is_refuted
            self._noise_level = noise if is_new else max(noise, self._noise_level)
        if end.linear:
            self._note_other(replace(end.linear, jacobian=None, is_minimum=self.has_converged(end)))

    def _note_other(self, new: LinearModel) -> None:
        if len(self.others) == MOST_OTHERS and new.cost >= self.others[-1].cost:
            return
        same = [known for known in self.others if _are_in_one_basin(new, known)]
        if all(new.cost <= known.cost for known in same):
            kept = [*(known for known in self.others if known not in same), new]
            self.others = sorted(kept, key=lambda linear: linear.cost)[:MOST_OTHERS]


def _are_in_one_basin(one: LinearModel, other: LinearModel) -> bool:
    """Within one basin, the residuals differ no more than the costs' difference explains."""
    shift = dnrm2(one.sketch - other.sketch)
    return shift * shift <= 4 * abs(one.cost - other.cost) + 1e-3 * abs(one.cost)


def sensitivity(end: Levenberg) -> float:
    """Rate a tie by its parameters' largest effect, which an alias raises, and then by signs."""
    if end.linear is None:
        return math.inf
    effects = np.abs(end.x) * end.linear.norms
    return float(effects.max() + effects @ (end.x < 0) / 100)

"""Comparisons of fits: a tie has a winner, and rounding has a known size."""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.space import Array
from nlqn.fitting.levenberg import MOST_NOISE_LEVEL, Levenberg
from nlqn.fitting.linear import LinearModel
from nlqn.search.archive import Verdict
from nlqn.search.descent import NEXT_TO, State
from nlqn.search.scales import Scales
from nlqn.smooth.comparison import ValueComparison

MOST_OTHERS = 6  # A limit of size.
FARTHEST = 1e6  # Times the start's size, by judgement. Parameters that cancel beyond hide all.


class FitComparison(ValueComparison):
    """Among ends that tie, it prefers the first descent's, or else the one nearest to x₀."""

    def __init__(self, x0: Array, sizes: Array) -> None:
        """`sizes` are the scales that the arguments give, in which nearness is measured."""
        super().__init__()
        self.others: list[LinearModel] = []  # The lowest ends whose residuals differ, in order.
        self._x0, self._sizes, self._level = x0, sizes, math.inf
        self._noise_level = 0.0  # Of the incumbent's cost, and of those that tie with it.
        self._first: Levenberg | None = None
        self._nearest: Levenberg | None = None

    @property
    def tolerance(self) -> float:
        return self._noise_level

    @property
    def preferred(self) -> Levenberg | None:
        return self._first if self.is_first_lowest else self._nearest

    @property
    def is_first_lowest(self) -> bool:
        """Whether the start's own descent has ended, and no other lower."""
        if (first := self._first) is None or first.state is State.OPEN:
            return False
        return not self.is_lower(self._level, first.value)

    def note(self, end: Levenberg, verdict: Verdict, scales: Scales) -> None:
        self._level = level = verdict.level
        if end is verdict.incumbent:
            sizes = FARTHEST * np.maximum(np.abs(self._x0), scales.first)
            noise = end.noise_level_within(sizes) if end.state is not State.OPEN else 0.0
            # An earlier end's level must not hide a cost that is clearly no rounding.
            is_refuted = 0 < noise < NEXT_TO * level and level <= self._noise_level
            is_new = verdict.has_improved or is_refuted
            self._noise_level = noise if is_new else max(noise, self._noise_level)
        if self._nearest is None:
            self._first = self._nearest = end
        elif end is not self._nearest and self._is_better(end, self._nearest):
            self._nearest = end
        if self._first and self.is_lower(level + MOST_NOISE_LEVEL * abs(level), self._first.value):
            self._first = None  # It holds a Jacobian.
        if end.linear:
            self._note_other(end.linear)

    def _note_other(self, new: LinearModel) -> None:
        if len(self.others) == MOST_OTHERS and new.cost >= self.others[-1].cost:
            return
        same = [known for known in self.others if _are_in_one_basin(new, known)]
        if all(new.cost < known.cost for known in same):
            kept = [known for known in self.others if known not in same]
            kept.append(replace(new, jacobian=None))
            self.others = sorted(kept, key=lambda linear: linear.cost)[:MOST_OTHERS]

    def _is_better(self, end: Levenberg, chosen: Levenberg) -> bool:
        if self.is_lower(end.value, chosen.value):
            return True
        if self.is_lower(chosen.value, end.value) or end.state is not State.CONVERGED:
            return False
        if chosen.state is State.OPEN:
            return True
        new, old = (dnrm2((d.x - self._x0) / self._sizes) for d in (end, chosen))
        return new < (1 - NEXT_TO) * old


def _are_in_one_basin(one: LinearModel, other: LinearModel) -> bool:
    """Within one, the residuals move no further than the cost's change accounts for."""
    shift = dnrm2(one.sketch - other.sketch)
    return shift * shift <= 4 * abs(one.cost - other.cost) + 1e-3 * abs(one.cost)

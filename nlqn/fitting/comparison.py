"""A fit's archive: a tie has a winner, and rounding has a known size."""

from dataclasses import replace

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.space import Array, Space
from nlqn.fitting.levenberg import MOST_NOISE_LEVEL, Levenberg
from nlqn.fitting.linear import LinearModel
from nlqn.search.archive import Archive
from nlqn.search.descent import NEXT_TO, Descent, State
from nlqn.search.scales import Scales

MOST_OTHERS = 6
FARTHEST = 1e6  # Times the start's size. Parameters that run further and cancel would blur all.


class FitArchive(Archive):
    """Among ends that tie, `chosen` is the first descent's, or else the one nearest to x₀."""

    def __init__(self, space: Space, scales: Scales) -> None:
        super().__init__(space, scales)
        self.others: list[LinearModel] = []  # The lowest ends whose residuals differ, lowest first.
        self.noise_level = 0.0  # Of the record's cost, and of those that tie with it.
        self._first: Levenberg | None = None
        self._nearest: Levenberg | None = None

    @property
    def chosen(self) -> Levenberg | None:
        first = self._first
        is_level = first and not self.is_lower(self.level, first.value)
        return first if first and is_level and first.state is not State.OPEN else self._nearest

    def add(self, end: Descent, came_from: Array | None = None) -> bool:
        assert isinstance(end, Levenberg)
        has_improved = super().add(end, came_from)
        if end is self.incumbent:
            sizes = FARTHEST * np.maximum(np.abs(self._space.start), self._scales.first)
            noise_level = end.noise_level_within(sizes) if end.state is not State.OPEN else 0.0
            self.noise_level = noise_level if has_improved else max(noise_level, self.noise_level)
        if self._nearest is None:
            self._first = self._nearest = end
        elif end is not self._nearest and self._is_better(end, self._nearest):
            self._nearest = end
        if self._first and self.is_lower(
            self.level + MOST_NOISE_LEVEL * abs(self.level), self._first.value
        ):
            self._first = None  # It holds a Jacobian.
        if end.linear:
            self._note_other(end.linear)
        return has_improved

    def _note_other(self, new: LinearModel) -> None:
        if len(self.others) == MOST_OTHERS and new.cost >= self.others[-1].cost:
            return
        same = [known for known in self.others if _share_a_basin(new, known)]
        if all(new.cost < known.cost for known in same):
            kept = [known for known in self.others if known not in same]
            kept.append(replace(new, jacobian=None))
            self.others = sorted(kept, key=lambda linear: linear.cost)[:MOST_OTHERS]

    def _near_zero(self) -> float:
        return self.noise_level

    def _is_better(self, end: Levenberg, chosen: Levenberg) -> bool:
        if self.is_lower(end.value, chosen.value):
            return True
        if self.is_lower(chosen.value, end.value) or end.state is not State.CONVERGED:
            return False
        if chosen.state is State.OPEN:
            return True
        new, old = (dnrm2((d.x - self._space.start) / self._scales.first) for d in (end, chosen))
        return new < (1 - NEXT_TO) * old


def _share_a_basin(one: LinearModel, other: LinearModel) -> bool:
    """Within one, the residuals move no further than the cost's change accounts for."""
    shift = dnrm2(one.sketch - other.sketch)
    return shift * shift <= 4 * abs(one.cost - other.cost) + 1e-3 * abs(one.cost)

"""Chooses among minima of one value, such as a model's mirror images, by the user's guess."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg.blas import dnrm2
from scipy.optimize import OptimizeResult

from nlqn.core.differences import values_along_axes
from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.search.descent import NEXT_TO, Descent, Start, State
from nlqn.search.move import View

MOST_FLIPS = 4  # By judgement. If more signs than this are wrong, they were no guess.
# With a period's sign, a phase must change too. So each other variable is tried at these offsets.
OFFSETS = np.array([[-3.0], [-2.0], [-1.0], [1.0], [2.0], [3.0]])


class Ties:
    """It prefers the end of the descent from x₀, then the guess's signs, and then nearness."""

    def __init__(self, x0: Array, sizes: Array, is_above: Callable[[Descent, float], bool]) -> None:
        """`sizes` are the units of nearness. `is_above` compares an end with a value."""
        self._x0, self._sizes, self._is_above, self._level = x0, sizes, is_above, math.inf
        # Where x₀ is no guess, a kind of run sets this, and the end that it rates lowest wins.
        self.rating: Callable[[Any], float] | None = None
        self.first: Descent | None = None
        self._nearest: Descent | None = None
        self._flipped: set[int] = set()  # The variables that have been tried at this level.

    @property
    def preferred(self) -> Descent | None:
        return self.first if self.is_first_lowest else self._nearest

    @property
    def is_first_lowest(self) -> bool:
        """Whether the descent from x₀ has ended, and no other has ended lower."""
        first = None if self.rating else self.first
        return bool(first and first.state is not State.OPEN and self._is_lowest(first))

    def note(self, end: Descent) -> None:
        self._level, chosen = min(self._level, end.feasible_value), self._nearest
        if chosen is None or not self._is_lowest(chosen):
            self._nearest, self._flipped = end, set()
        elif self._is_lowest(end) and end.state is State.CONVERGED:
            (signs, distance), (old_signs, old_distance) = map(self._remoteness, (end, chosen))
            is_nearer = (signs, distance) < (old_signs, (1 - NEXT_TO) * old_distance)
            self._nearest = end if is_nearer or chosen.state is State.OPEN else chosen
        if self.first and self.first.value > self._level + abs(self._level):
            # A first end that has lost is dropped, since a fit's end holds a large Jacobian.
            self.first = self.first if self._is_lowest(self.first) else None

    def flipped_start(self, view: View) -> Steps[Start | None]:
        """Return a start near the preferred end, with one more of the guess's signs."""
        if (end := self._nearest) is None or end.state is not State.CONVERGED:
            return None
        wrong = set(np.flatnonzero((end.x * self._x0 < 0) & ~view.boxed).tolist())
        if not 0 < len(wrong) <= MOST_FLIPS or wrong <= self._flipped:
            return None
        self._flipped.add(axis := min(wrong - self._flipped))
        x = view.space.clip(np.where(np.arange(len(end.x)) == axis, -end.x, end.x))
        places = np.delete(view.space.clip(np.vstack((x + OFFSETS * view.scales, -x))), axis, 1)
        axes = np.append(axis, np.tile(np.delete(np.arange(len(x)), axis), len(places)))
        values = yield from values_along_axes(x, axes, places := np.append(x[axis], places))
        x[axes[values.argmin()]] = places[values.argmin()]
        return Start(x, 0.1, float(values.min()), is_thorough=True)

    def _is_lowest(self, end: Descent) -> bool:
        return not self._is_above(end, self._level)

    def _remoteness(self, end: Descent) -> tuple[int, float]:
        """Return the count of wrong signs, and the distance from x₀.

        A sign counts double where the size was guessed well, as a period's may be but not a
        phase's.
        """
        if self.rating:
            return 0, self.rating(end)
        weights = 1 + (np.abs(end.x) < 3 * np.abs(self._x0))
        return int(weights @ (end.x * self._x0 < 0)), dnrm2((end.x - self._x0) / self._sizes)


def lead_with(
    result: OptimizeResult, x: Array, value: float, is_lower: Callable[[float, float], bool]
) -> None:
    """Put x first in the result's lists. Points that are lower only by rounding tie with it."""
    history = result.history[: np.count_nonzero(result.history[:, 1] > value) + 1]
    history[-1, 1], result.history = value, history
    if ties := sum(not is_lower(value, other) for other in result.funl):
        own = int(np.abs(result.xl[:ties] - x).sum(axis=1).argmin())
        order = [own, *(row for row in range(len(result.funl)) if row != own)]
        result.xl, result.hits = result.xl[order], result.hits[order]
        result.funl = np.maximum(result.funl[order], value)
        result.xl[0], result.funl[0] = x, value

"""Where descents have ended: the incumbent, and the distinct local minima."""

import bisect
import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nlqn.core.space import Array, Space
from nlqn.search.descent import ROUNDING_FLOOR, Descent, State
from nlqn.search.scales import Scales
from nlqn.search.ties import Ties

MOST_MINIMA = 100  # A limit of size. The next three are set by judgement.
MOST_COPIES = 20  # More minima of one value show a symmetry, and one of them then stands for all.
# Two minima have one value if they differ by less than this share of it, or of a typical decrease.
# That is wide enough for single precision.
SAME_LEVEL = 1e-6
# Two ends within this many scales may be one minimum: with noise, and without.
NOISY_PLACE, SAME_PLACE = 0.1, 1e-3


@dataclass
class Minimum:
    """A local minimum, and how often it has been reached."""

    x: Array
    value: float
    hits: int = 1
    noise_level: float = 0.0  # How far noise may have moved its value.
    is_many: bool = False  # Whether it stands for all minima of its value.


class Verdict(NamedTuple):
    """What follows from one more end."""

    incumbent: Descent | None
    level: float  # The value that later ends must beat.
    has_improved: bool  # Whether the end is lower by more than rounding or noise.
    finished: Descent | None  # The one to list, if it is a minimum.


class Comparison(ABC):
    """It says which end is lower, whether one has converged, and when two minima are one."""

    typical_decrease = 0.0  # That of a recent descent, or 0 while it is not known.

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """Values that differ by less are the same, however near to 0 they are."""

    @abstractmethod
    def judge(self, end: Any, incumbent: Any, level: float, is_new: bool) -> Verdict:
        """An end that is not new has been judged before, and has gone on since."""

    @abstractmethod
    def has_converged(self, end: Any) -> bool: ...

    @abstractmethod
    def is_repeat(self, new: Minimum, known: Minimum, scales: Array) -> bool: ...

    def note(self, end: Any, verdict: Verdict, scales: Scales) -> None:  # noqa: B027
        """Learn from an end that the archive has taken."""

    def is_above(self, end: Descent, value: float) -> bool:
        """Say whether an end is too high to tie with this value."""
        return self.is_lower(value, end.feasible_value)

    def is_lower(self, value: float, other: float) -> bool:
        is_same = math.isclose(value, other, rel_tol=ROUNDING_FLOOR, abs_tol=self.tolerance)
        return value < other and not is_same


class Archive:
    """The minima, and the incumbent, which is the lowest end since the last restart."""

    def __init__(self, space: Space, scales: Scales, comparison: Comparison) -> None:
        self.minima: list[Minimum] = []  # Lowest first.
        self.incumbent: Descent | None = None
        self.level = math.inf  # The incumbent's value when it was entered.
        self.earlier_level = math.inf  # The lowest value of an incumbent before a restart.
        self.comparison, self.is_lower = comparison, comparison.is_lower
        self.on_new: Callable[[Minimum], None] | None = None
        self.ties = Ties(space.start, scales.first, comparison.is_above)
        self._space, self._scales = space, scales

    def is_minimum(self, end: Descent) -> bool:
        """The one test behind the listed minima, the result's message and the early stops."""
        return self.comparison.has_converged(end) and not self._space.is_at_horizon(end.x)

    def add(self, end: Descent, came_from: Array | None = None) -> bool:
        """Enter a descent's end, and say whether it is clearly lower than the incumbent.

        For a descent that was entered before and has gone on, `came_from` is its earlier end.
        """
        is_new = came_from is None
        verdict = self.comparison.judge(end, self.incumbent, self.level, is_new)
        for known in [m for m in self.minima if m.x is came_from and verdict.finished]:
            if self.is_lower(end.value, known.value):  # It was no minimum after all.
                self.minima = [m for m in self.minima if m is not known]
        if verdict.finished:
            self._list_end(verdict.finished, int(is_new))
        self.incumbent, self.level = verdict.incumbent, verdict.level
        self.comparison.note(end, verdict, self._scales)
        self.ties.note(end)
        return verdict.has_improved

    def restart(self) -> None:
        if self.incumbent and self.incumbent.state is not State.OPEN:
            self.earlier_level = min(self.earlier_level, self.incumbent.feasible_value)
        self.incumbent, self.level = None, math.inf

    def minima_with(self, end: Descent) -> list[Minimum]:
        """Return the minima as they would be with one more end, and change nothing."""
        archive = copy.copy(self)
        archive.minima, archive.on_new = [copy.copy(m) for m in self.minima], None
        archive._list_end(end, 0)
        return archive.minima

    def add_minimum(self, new: Minimum) -> None:
        """List a minimum, or add its hits to those of the one that it repeats."""
        scales = self._scales.at(new.x)
        for index, known in enumerate(self.minima):
            if self.comparison.is_repeat(new, known, scales):
                new.noise_level = known.noise_level = max(new.noise_level, known.noise_level)
                if new.value >= known.value:
                    known.hits += new.hits
                    return
                new.hits, new.is_many = new.hits + self.minima.pop(index).hits, known.is_many
                break
        new.hits = max(new.hits, 1)
        place = bisect.bisect(self.minima, new.value, key=lambda minimum: minimum.value)
        self.minima.insert(place, new)
        self._make_room(place)
        if self.on_new and any(minimum is new for minimum in self.minima):
            self.on_new(new)

    def _list_end(self, end: Descent, hits: int) -> None:
        if self.is_minimum(end):
            self.add_minimum(Minimum(end.x, end.value, hits, end.noise_level))

    def _make_room(self, place: int) -> None:
        """Merge minima of one value, such as a turned cluster's, before they crowd others out."""
        values, noise_levels = np.array([(m.value, m.noise_level) for m in self.minima]).T
        sizes = np.abs(values[1:])
        typical = self.comparison.typical_decrease
        tolerance = SAME_LEVEL * np.minimum(sizes, typical) + ROUNDING_FLOOR * sizes
        is_copy = np.diff(values) <= tolerance + noise_levels[1:] + self.comparison.tolerance
        levels = np.append(0, np.cumsum(~is_copy))
        first, end = np.searchsorted(levels, [levels[place], levels[place] + 1])
        if end - first > MOST_COPIES or any(m.is_many for m in self.minima[first:end]):
            self._merge(first, end)
            self.minima[first].is_many = True
        if len(self.minima) > MOST_MINIMA:
            # Copies of the lowest minimum are all answers, so only higher ones are merged.
            for twin in np.flatnonzero(is_copy & (levels[1:] > 0))[-1:]:
                self._merge(twin, twin + 2)
        del self.minima[MOST_MINIMA:]

    def _merge(self, first: int, end: int) -> None:
        self.minima[first].hits = sum(minimum.hits for minimum in self.minima[first:end])
        del self.minima[first + 1 : end]

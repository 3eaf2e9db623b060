"""Whether all scattered starts so far have reached one minimum, which ends the default budget."""

import math

from nlqn.search.archive import SAME_LEVEL, Archive
from nlqn.search.descent import Descent

# A narrow well is found by chance, so it takes evaluations.
LEAST_STARTS, LEAST_EVALUATIONS = 10, 4000
MANY_VARIABLES = 50  # Beyond, the evaluations fall with n: they cost more, and chance finds less.


class Consensus:
    def __init__(self, archive: Archive, n: int) -> None:
        self.starts, self._archive, self._highest = 0, archive, -math.inf
        self.least_evaluations = LEAST_EVALUATIONS * min(1, MANY_VARIABLES / n)

    def note(self, end: Descent) -> None:
        """Take the end of a start's descent. One that has not moved may lie on a plateau."""
        if end.feasible_value < math.inf:
            self.starts += end.value < end.first_value
            self._highest = max(self._highest, end.value)

    @property
    def holds(self) -> bool:
        if not (minima := self._archive.minima):
            return False
        return self._is_level(max(minima[-1].value, self._highest))

    @property
    def reason(self) -> str:
        return f"{self.starts} scattered starts all reached one minimum"

    @property
    def wants_starts(self) -> bool:
        return self.starts < LEAST_STARTS and self.holds

    def is_final(self, spent: int) -> bool:
        return self.starts >= LEAST_STARTS and spent >= self.least_evaluations and self.holds

    def _is_level(self, value: float) -> bool:
        low = self._archive.minima[0].value
        tolerance = SAME_LEVEL * min(abs(low), self._archive.typical_decrease)
        return not self._archive.is_lower(low + tolerance, value)

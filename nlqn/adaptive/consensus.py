"""Whether all scattered starts so far have reached one minimum."""

import math

from nlqn.adaptive.minima import Minima

SAME_LEVEL = 1e-6  # Of the value or, if that is less, of a typical fall. Single precision passes.
# Before the default budget ends early. A narrow well is found by chance, so it takes evaluations.
LEAST_STARTS, LEAST_EVALUATIONS = 10, 4000
MANY_VARIABLES = 50  # Beyond, the evaluations fall with n: they cost more, and chance finds less.


class Consensus:
    def __init__(self, minima: Minima) -> None:
        self.starts, self._minima, self._highest = 0, minima, -math.inf

    def note(self, standing: float, has_fallen: bool) -> None:
        """Take the end of a start's descent. One that has not moved may lie on a plateau."""
        if standing < math.inf:
            self.starts, self._highest = self.starts + has_fallen, max(self._highest, standing)

    @property
    def holds(self) -> bool:
        if not (found := self._minima.found):
            return False
        low, high = found[0].value, max(found[-1].value, self._highest)
        slack = SAME_LEVEL * min(abs(low), self._minima.typical_fall)
        return not self._minima.is_lower(low + slack, high)

    @property
    def wants_starts(self) -> bool:
        return self.starts < LEAST_STARTS and self.holds

    def is_final(self, spent: int, n: int) -> bool:
        least = LEAST_EVALUATIONS * min(1, MANY_VARIABLES / n)
        return self.starts >= LEAST_STARTS and spent >= least and self.holds

"""When a fit is so clear that its default budget ends early."""

import math

from nlqn import tuning
from nlqn.fitting.comparison import FitArchive
from nlqn.search.archive import Archive
from nlqn.search.descent import Descent
from nlqn.smooth.stopping import Consensus

ALONE = 2.0  # The factor by which the next fit must cost more.
# Of starts at the lowest minimum. Few do if no other has been seen.
FEW_HITS, MANY_HITS = 10, 30
LEAST_EVALUATIONS = 300


class FitConsensus(Consensus):
    _archive: FitArchive

    def __init__(self, archive: Archive, n: int) -> None:
        super().__init__(archive, n)
        self.least_evaluations = LEAST_EVALUATIONS
        self._patience = tuning.FIT_PATIENCE * (n + 1)
        self._level, self._improved_at, self._reason = math.inf, 0, ""
        self._tries = 0
        self._ends: list[float] = []  # The lowest.

    def note(self, end: Descent) -> None:
        super().note(end)
        self._tries += 1
        if end.value < end.first_value:
            self._ends = sorted([*self._ends, end.value])[:MANY_HITS]

    @property
    def wants_starts(self) -> bool:
        """On a plateau no start counts, and the other moves must have their turns."""
        return self._tries < MANY_HITS and super().wants_starts

    @property
    def reason(self) -> str:
        return self._reason

    def is_final(self, spent: int) -> bool:
        archive, self._reason = self._archive, ""
        if archive.is_lower(archive.level, self._level):
            self._level, self._improved_at = archive.level, spent
        if spent < self.least_evaluations or not (archive.minima and archive.others):
            return False
        best, hits = archive.others[0], self._hits()
        stands_alone = all(other.cost > ALONE * best.cost for other in archive.others[1:2])
        if 0 <= archive.level <= archive.noise_level:
            self._reason = "the fit is exact"
        elif best.is_noise and stands_alone and spent - self._improved_at >= self._patience:
            self._reason = "the fit leaves only noise, and no other comes near it"
        elif hits >= (FEW_HITS if self.holds else MANY_HITS):
            self._reason = f"{hits} scattered starts reached the lowest minimum"
        return bool(self._reason)

    def _hits(self) -> int:
        return sum(map(self._is_level, self._ends)) if self._archive.minima else 0

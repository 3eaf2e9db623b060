"""When a search has run dry, and how many searches have ended at the lowest minimum."""

import math

from nlqn import tuning
from nlqn.search.archive import Archive


class Pace:
    """Effort is in evaluations, scaled so that an iteration takes 2 with any kind of gradient."""

    def __init__(self, archive: Archive, n: int, iteration_cost: int) -> None:
        self.effort = self.idle = 0.0  # In all, and since the last record.
        self.patience: float = tuning.PATIENCE * (n + 1)
        self.repeats = 0
        self._archive, self._iteration_cost = archive, iteration_cost
        self._began, self._lowest = 0.0, math.inf

    def note(self, evaluations: int, has_improved: bool) -> float:
        """Add a turn, and return its effort."""
        effort = 2 * evaluations / self._iteration_cost
        self.effort, self.idle = self.effort + effort, 0.0 if has_improved else self.idle + effort
        return effort

    def is_stagnant(self) -> bool:
        """It has been idle for twice as long as it took to reach its record, at least."""
        return self.idle >= max(self.patience, 2 * (self.effort - self.idle - self._began))

    def end_search(self) -> None:
        archive, self._began, self.idle = self._archive, self.effort, 0.0
        if archive.is_lower(archive.level, self._lowest):
            self._lowest, self.repeats = archive.level, 0
        agrees = archive.level < math.inf and not archive.is_lower(self._lowest, archive.level)
        self.repeats += agrees
        if self.repeats < 2 or not agrees:  # Searches that disagree were too short.
            self.patience *= 1.5

"""Stagnation, and the independent restarts that the option `repeats` counts."""

import math

from nlqn.core.status import Status, Stop
from nlqn.search.kind import Finish
from nlqn.search.state import SearchState


class Restarts:
    """Tells when a search is stagnant, and how many have ended at the lowest minimum."""

    def __init__(self, state: SearchState, patience: float, finish: Finish) -> None:
        self._state, self._patience, self._finish = state, patience, finish
        self._began, self._lowest, self._repeats = 0.0, math.inf, 0

    def is_stagnant(self) -> bool:
        """Say whether it has been idle past its patience, and twice as long as it searched."""
        effort = self._state.effort
        return effort.idle >= max(self._patience, 2 * (effort.total - effort.idle - self._began))

    def restart(self) -> bool:
        """Clear the incumbent of a stagnant search, and say whether a new search begins.

        Only `repeats` asks for restarts. Without it, the search never counts as stagnant again.
        """
        archive, effort = self._state.archive, self._state.effort
        if not (wanted := self._state.options.repeats):
            self._patience = math.inf
            return False
        self._began, effort.idle = effort.total, 0.0
        if archive.is_lower(archive.level, self._lowest):
            self._lowest, self._repeats = archive.level, 0
        agrees = archive.level < math.inf and not archive.is_lower(self._lowest, archive.level)
        self._repeats += agrees
        if self._repeats < 2 or not agrees:  # Searches that disagree were probably too short.
            self._patience *= 1.5
        if self._repeats >= wanted and self._finish.is_at_minimum():
            raise Stop(Status.REPEATS)
        archive.restart()
        return True

"""How much work a search has done."""


class Effort:
    """Evaluations, scaled so that an iteration takes 2 with any kind of gradient."""

    def __init__(self, iteration_cost: int) -> None:
        self.total = self.idle = self.refining = 0.0  # `idle` is since the last improvement.
        self._iteration_cost = iteration_cost

    def add(self, evaluations: int, has_improved: bool) -> float:
        """Add a turn, and return its effort."""
        effort = 2 * evaluations / self._iteration_cost
        self.total, self.idle = self.total + effort, 0.0 if has_improved else self.idle + effort
        return effort

"""Which move goes next. Each gets effort in proportion to its prior and its recent successes."""

from dataclasses import dataclass

from nlqn.search import tuning
from nlqn.search.move import Move


class Effort:
    """Evaluations, scaled so that an iteration takes 2 with any kind of gradient."""

    def __init__(self, iteration_cost: int) -> None:
        # `idle` is the effort since the last improvement.
        self.total = self.idle = self.refining = 0.0
        self._iteration_cost = iteration_cost

    def add(self, evaluations: int, has_improved: bool) -> float:
        """Add a turn, and return its effort."""
        effort = 2 * evaluations / self._iteration_cost
        self.total, self.idle = self.total + effort, 0.0 if has_improved else self.idle + effort
        return effort


@dataclass
class Allocation:
    """One move's weight, and the effort that it has had."""

    prior: float  # It weighs about as much as one success, so that no move starves.
    turn_effort: float  # The effort of its last turn, or a guess.
    clock: float = 0.0  # The effort of its turns, each over its weight at the time.
    successes: float = 0.0
    running: int = 0

    def clock_after(self, effort: float) -> float:
        return self.clock + effort / (self.prior + self.successes)

    def due(self) -> float:
        """Return when its next turn would end, so that cheap turns go first."""
        return self.clock_after((self.running + 1) * self.turn_effort)


class Schedule:
    """Weighted fair queueing of the moves (Demers, Keshav and Shenker, 1989)."""

    def __init__(self, allocations: dict[Move, Allocation]) -> None:
        self._allocations = allocations
        self._winner: Move | None = None

    def next(self, wants_independent: bool) -> Move | None:
        """Return the move whose turn begins, or None if all must wait for their last to end."""
        allocations = self._allocations
        idle = [move for move in allocations if move.is_idle()]
        busy = [move for move, a in allocations.items() if move.is_serial and a.running]
        ready = [move for move in allocations if move not in idle + busy]
        wanted = [move for move in ready if wants_independent and move.is_independent]
        urgent = [move for move in ready if move.is_promising or move in (self._winner, *wanted)]
        if move := min(urgent or ready, key=lambda move: allocations[move].due(), default=None):
            allocations[move].running += 1
            for other in idle:  # An idle move's clock runs on, so that it cannot save up effort.
                allocations[other].clock = max(allocations[other].clock, allocations[move].clock)
        self._winner = None
        return move

    def reward(self, move: Move, effort: float, has_improved: bool) -> None:
        allocation = self._allocations[move]
        if not move.is_promising:
            allocation.clock = allocation.clock_after(effort * move.staleness)
        allocation.turn_effort, allocation.running = effort + 1, allocation.running - 1
        if has_improved:
            # Early successes are easy, so they fade, or one streak would keep the budget for ever.
            for other in self._allocations.values():
                other.successes *= tuning.FORGETTING
            allocation.successes += 1
            self._winner = move

"""Which move goes next. Each gets effort in proportion to its prior and its recent records."""

import math
from dataclasses import dataclass

from scipy.linalg.blas import dnrm2

from nlqn import tuning
from nlqn.core.requests import Steps, T, size_of
from nlqn.core.space import Array
from nlqn.moves.move import Move
from nlqn.search.descent import Descent


@dataclass
class Allocation:
    prior: float  # About one record, so that no move starves.
    turn_effort: float  # Of its last turn, or a guess.
    clock: float = 0.0  # The effort of its turns, each over its fraction at the time.
    successes: float = 0.0
    running: int = 0

    def clock_after(self, effort: float) -> float:
        return self.clock + effort / (self.prior + self.successes)

    def due(self) -> float:
        """Return when its next turn would end, so that cheap turns go first (fair queueing)."""
        return self.clock_after((self.running + 1) * self.turn_effort)


def first_allocations(start: Array, first: Descent, scales: Array) -> dict[str, Allocation]:
    """Return what the dimension and the first descent suggest for each move."""
    n, descent = len(start), 20.0 + 2 * first.iterations
    # Under a ripple, a descent does not go far, or ends in a basin too narrow for its fall.
    width = dnrm2((first.x - start) / scales)
    if first.predicted_decrease > 0 and (decrease := first.first_value - first.value) > 0:
        width = min(
            width, dnrm2(first.step / scales) * math.sqrt(decrease / first.predicted_decrease)
        )
    penalty = 1.0 if width < tuning.RIPPLE * math.sqrt(n) else tuning.TREND_PENALTY
    few = 2 / (1 + n / tuning.FEW)
    return {
        "trend": Allocation((2 - few) / penalty, descent * penalty),
        "hops": Allocation(1.0, descent),
        "redraws": Allocation(few, descent),
        "starts": Allocation(few, descent),
    }


class Schedule:
    def __init__(self, allocations: dict[Move, Allocation]) -> None:
        self._allocations = allocations
        self._winner: Move | None = None

    def next(self, wanted: Move | None) -> Move | None:
        """Return the move whose turn begins, or None if all must wait for their last to end."""
        allocations = self._allocations
        ready = [move for move, a in allocations.items() if not (move.is_serial and a.running)]
        urgent = [move for move in ready if move.is_promising or move in (wanted, self._winner)]
        if move := min(urgent or ready, key=lambda move: allocations[move].due(), default=None):
            allocations[move].running += 1
        self._winner = None
        return move

    def settle(self, move: Move, effort: float, has_improved: bool) -> None:
        allocation = self._allocations[move]
        if not move.is_promising:
            allocation.clock = allocation.clock_after(effort * move.staleness)
        allocation.turn_effort, allocation.running = effort + 1, allocation.running - 1
        if has_improved:
            # Early records are easy, so they fade, or one streak would keep the budget for ever.
            for other in self._allocations.values():
                other.successes *= tuning.FORGETTING
            allocation.successes += 1
            self._winner = move


def metered(steps: Steps[T], costs: dict[str, int]) -> Steps[tuple[T, int]]:
    """Pass the requests on, and also return their evaluations. Others may run in between."""
    spent, answer = 0, None
    while True:
        try:
            request = steps.send(answer)  # type: ignore[arg-type]
        except StopIteration as end:
            return end.value, spent
        spent += size_of(request[0]) * costs[request[1]]
        answer = yield request

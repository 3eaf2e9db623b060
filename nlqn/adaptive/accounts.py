"""A move's share of the budget: what the landscape suggests at first, and then what it has won."""

import math
from dataclasses import dataclass
from typing import Protocol

from nlqn.driver.steps import Steps

MEMORY = 4.0  # In trials.
HIGHEST_RATE = 2.5  # Early wins are easy, and must not starve a move that has had no turn.
GREED = 1.5


class Move(Protocol):
    def step(self) -> Steps[float | None]:
        """It may return its progress towards a record, as a part of a win."""


@dataclass
class Account:
    """A move is charged its evaluations over its share."""

    move: Move
    priors: tuple[float, float]  # Wins that it starts with, among wide basins and among narrow.
    trial: float  # The evaluations in which a good move wins about once.
    step_cost: float  # Of its last step, or a guess.
    is_serial: bool = False  # One step must end before the next begins.
    charged: float = 0.0
    wins: float = 0.0
    trials: float = 0.0
    running: int = 0

    def share(self, ruggedness: float) -> float:
        prior = self.priors[0] ** (1 - ruggedness) * self.priors[1] ** ruggedness
        return min((prior + self.wins) / (1 + self.trials), HIGHEST_RATE) ** GREED

    def due(self, ruggedness: float) -> float:
        """Return the charge after one more step, so that cheap steps go first."""
        return self.charged + (self.running + 1) * self.step_cost / self.share(ruggedness)

    def settle(self, cost: float, won: float, ruggedness: float) -> None:
        kept = math.exp(-cost / self.trial / MEMORY)
        self.trials = kept * self.trials + (1 - kept) * MEMORY
        self.wins = kept * self.wins + won
        self.charged += cost / self.share(ruggedness)
        self.step_cost = cost + 1

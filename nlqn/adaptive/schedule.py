"""Shares the budget among the moves, by how well each has paid of late."""

import math
from dataclasses import dataclass
from typing import Protocol

from nlqn.steps import Steps

WIN_WORTH = 1.0  # Beside a first share of 1.
MEMORY = 4.0  # In trials.
GREED = 1.5


class Move(Protocol):
    def step(self) -> Steps[float | None]:
        """It may return its progress towards a record, as a part of a win."""


@dataclass
class Account:
    """A move is charged its evaluations over its share. The one charged least goes next."""

    name: str
    move: Move
    base: float  # Its share before it has won or lost.
    trial: float  # The evaluations in which a good move wins about once.
    is_serial: bool = False  # One step must end before the next begins.
    charged: float = 0.0
    wins: float = 0.0
    trials: float = 0.0
    last_cost: float = 0.0
    running: int = 0

    @property
    def share(self) -> float:
        return ((self.base + WIN_WORTH * self.wins) / (1 + self.trials)) ** GREED

    @property
    def due(self) -> float:
        """Steps that still run are taken to cost what the last did."""
        return self.charged + self.running * (self.last_cost + 1) / self.share

    def settle(self, cost: float, won: float) -> None:
        kept = math.exp(-cost / self.trial / MEMORY)
        self.trials = kept * self.trials + (1 - kept) * MEMORY
        self.wins = kept * self.wins + won
        self.charged += cost / self.share
        self.last_cost = cost

"""Shares the budget among the moves, by how well each has paid of late."""

import math
from dataclasses import dataclass
from typing import Protocol

from nlqn.steps import Steps

WIN_BONUS, MOST_BONUS = 2.0, 8.0


class Move(Protocol):
    def step(self) -> Steps[None]: ...


@dataclass
class Account:
    """A move is charged its evaluations over its share. The one charged least goes next."""

    name: str
    move: Move
    base: float  # Its share before it has won or lost.
    memory: float  # The evaluations over which a win is forgotten.
    is_serial: bool = False  # One step must end before the next begins.
    charged: float = 0.0
    bonus: float = 0.0
    fruitless: float = 0.0  # Evaluations since its last win.
    last_cost: float = 0.0
    running: int = 0

    @property
    def share(self) -> float:
        return self.base / (1 + self.fruitless / (10.0 * self.memory)) + self.bonus

    @property
    def due(self) -> float:
        """Steps that still run are taken to cost what the last did."""
        return self.charged + self.running * (self.last_cost + 1) / self.share

    def settle(self, cost: float, won: bool) -> None:
        self.bonus *= math.exp(-cost / self.memory)
        if won:
            self.bonus = min(self.bonus + WIN_BONUS, MOST_BONUS)
        self.fruitless = 0.0 if won else self.fruitless + cost
        self.charged += cost / self.share
        self.last_cost = cost

"""The adaptive variant's loop: three moves share the budget by how well each has paid."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NoReturn, Protocol

import numpy as np

from nlqn.adaptive.hops import AxisHops, Hops
from nlqn.adaptive.model import DENSE_LIMIT
from nlqn.adaptive.search import Search, is_lower
from nlqn.adaptive.trend import Trend
from nlqn.objective import Objective

MOVES = ("trend", "hops", "axes")
PARTS = (*MOVES, "values", "growth", "scan", "doubling", "heat", "restarts")
RELATIVE_TOL = 1e-12  # In units of σ₀.
BASE_PATIENCE, PATIENCE_PER_VARIABLE = 2000, 200  # In evaluations.


class Move(Protocol):
    def advance(self) -> None: ...

    def share(self, previous: float, won: bool, cost: float) -> float:
        """Return the move's weight in the budget after a turn that did or did not set a record."""


@dataclass
class Adaptive:
    """The fields are the options of `variant="adaptive"`."""

    k: int | None = None
    tol: float | None = None
    without: Collection[str] = ()

    def check(self, n: int) -> None:
        """Refuse bad options before the first evaluation."""
        is_list = isinstance(self.without, list | tuple | set | frozenset)
        if not (is_list and all(part in PARTS for part in self.without)):
            raise ValueError(f"without must be a list of {', '.join(PARTS)}, not {self.without!r}")
        if not self._move_names(n):
            raise ValueError(f"without={self.without!r} leaves no move")

    def run(self, objective: Objective, rng: np.random.Generator) -> NoReturn:
        space = objective.space
        search = Search(objective, rng, self.tol or RELATIVE_TOL * space.sigma0)
        every: dict[str, Move] = {
            "trend": Trend(search, self.k, self.without),
            "hops": Hops(search),
            "axes": AxisHops(search),
        }
        moves = [every[name] for name in self._move_names(space.n)]
        charged, shares = [0.0] * len(moves), [1.0] * len(moves)
        start, towards_x0 = space.start, True
        while True:
            began = objective.effort
            search.restart(start)
            last_record, staleness = objective.effort, 0.0
            while staleness < 1 or "restarts" in self.without:
                turn = charged.index(min(charged))
                before, record = objective.effort, search.record.value
                search.heat = 0.0 if "heat" in self.without else min(staleness, 1.0)
                moves[turn].advance()
                objective.end_iteration()

                cost, won = objective.effort - before, is_lower(search.record.value, record)
                shares[turn] = moves[turn].share(shares[turn], won, cost)
                charged[turn] += cost / shares[turn]
                if won:
                    last_record = objective.effort
                patience = BASE_PATIENCE + PATIENCE_PER_VARIABLE * space.n
                patience = max(patience, math.ceil(2 * (last_record - began)))
                staleness = (objective.effort - last_record) / patience
            start, towards_x0 = search.restart_point(towards_x0), not towards_x0

    def _move_names(self, n: int) -> list[str]:
        too_large = ["axes"] if n > DENSE_LIMIT else []  # The axes need a dense Hessian.
        return [name for name in MOVES if name not in (*self.without, *too_large)]

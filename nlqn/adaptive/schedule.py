"""Picks the move that goes next, and says when it is time to restart."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from nlqn.adaptive.accounts import Account, Move
from nlqn.adaptive.evolution import Evolution
from nlqn.adaptive.hops import Blends, Hops
from nlqn.adaptive.lines import AxisHops, Redraws
from nlqn.adaptive.polish import Polish
from nlqn.adaptive.search import Search
from nlqn.adaptive.starts import Starts
from nlqn.adaptive.trend import Trend
from nlqn.driver.steps import Steps, size_of

# Effort is in evaluations, with a value and a gradient as two whatever they cost.
TRIAL, PATIENCE = 50.0, 300.0  # For each variable.
PATIENCE_GROWTH = 1.5
LESSER_WIN = 0.5  # A record since the restart that is not the run's best.
PROMISING_CHARGE = 0.1
POLISH_PRIOR, POLISH_LEAD = 4.0, 100.0
FEW_VARIABLES = 8.0  # Where the two halves of the table below weigh the same.
# The wins that a move starts with, among (wide, narrow) basins: in few variables, and in many.
PRIORS = {
    "trend": ((0.8, 2.0), (0.8, 2.0)),
    "starts": ((4.0, 1.5), (0.7, 0.2)),
    "hops": ((1.2, 1.0), (1.8, 1.0)),
    "redraws": ((1.5, 1.5), (0.6, 0.7)),
    "blends": ((0.3, 0.5), (0.3, 0.5)),
    "axes": ((0.3, 0.5), (0.3, 0.8)),
    "evolution": ((0.5, 4.0), (0.0, 0.0)),
}
# Guesses of a first step's effort. In few variables, several descents should go before a model.
TREND_STEP, TREND_DELAY, EVOLUTION_STEP = 60.0, 400.0, 300.0


class Schedule:
    def __init__(
        self, search: Search, names: Collection[str], k: int | None, on_step: Callable[[], None]
    ) -> None:
        self._search, self._on_step, oracle, n = search, on_step, search.oracle, search.space.n
        self._trend, self._starts, self._polish = Trend(search, k), Starts(search), Polish(search)
        self._effort_per_point = (
            2 / (1 + oracle.gradient_cost) if oracle.is_costly else oracle.value_cost
        )
        self._effort = self._began = self._last_record = 0.0
        self._patience = PATIENCE * (n + 1)

        few = 1 / (1 + (n / FEW_VARIABLES) ** 2)
        trial, hop = TRIAL * (n + 1), 20.0 + 2 * search.best.iterations
        moves: dict[str, tuple[Move, float]] = {
            "trend": (self._trend, TREND_STEP + few * TREND_DELAY),
            "starts": (self._starts, hop),
            "hops": (Hops(search), hop),
            "redraws": (Redraws(search), hop),
            "blends": (Blends(search), hop),
            "axes": (AxisHops(search), hop + n),
            "evolution": (Evolution(search), EVOLUTION_STEP),
        }
        self._accounts = []
        for name, (move, step_cost) in moves.items():
            if name in names:
                wide, narrow = np.dot([few, 1 - few], PRIORS[name]).tolist()
                is_serial = name in ("trend", "evolution")
                self._accounts.append(Account(move, (wide, narrow), trial, step_cost, is_serial))
        self._polishing = Account(self._polish, (POLISH_PRIOR, POLISH_PRIOR), trial, 0.0, True)

    def next_step(self) -> Steps[None] | None:
        """Return the step that is due, or None if none can start or it is time to restart."""
        search = self._search
        patience = max(self._patience, 2 * (self._last_record - self._began))
        staleness = (self._effort - self._last_record) / patience
        if staleness >= 1 and "restarts" not in search.without:
            return None
        search.heat = 0.0 if "heat" in search.without else min(staleness, 1.0)
        if account := self._choose():
            account.running += 1
            return self._turn(account)
        return None

    def restart(self, is_more_patient: bool) -> Steps[None]:
        self._patience *= PATIENCE_GROWTH if is_more_patient else 1
        self._began = self._effort
        self._search.restart()
        yield from self._watch(self._starts.restart())
        self._last_record = self._effort

    def _choose(self) -> Account | None:
        ruggedness, polishing = self._search.ruggedness, self._polishing
        ready = [a for a in self._accounts if not (a.is_serial and a.running)]
        if not ready:
            return None
        if self._trend.is_promising and ready[0].move is self._trend:
            return ready[0]
        account = min(ready, key=lambda a: a.due(ruggedness))
        if self._search.consensus.starts and self._search.consensus.wants_starts:
            account = next((a for a in ready if a.move is self._starts), account)
        if polishing.running or not self._polish.has_work(self._effort - self._last_record):
            return account
        # It saves up no more than a short lead while it has nothing to do.
        polishing.charged = max(polishing.charged, account.due(ruggedness) - POLISH_LEAD)
        return polishing if polishing.charged <= account.due(ruggedness) else account

    def _turn(self, account: Account) -> Steps[None]:
        search = self._search
        cost, won, progress = yield from self._watch(account.move.step())
        if won:
            self._last_record = self._effort
            progress = 1.0 if search.record is search.best else LESSER_WIN
        if account.move is self._trend and self._trend.is_promising:
            cost *= PROMISING_CHARGE
        account.running -= 1
        account.settle(cost, progress, search.ruggedness)
        self._on_step()

    def _watch(self, steps: Steps[Any]) -> Steps[tuple[float, bool, float]]:
        """Pass the requests on. Return their effort, whether they set a record, and the progress.

        Other steps may run between two requests, so only what falls within a `send` counts.
        """
        search, cost, fall = self._search, 0.0, 0.0
        answer: Any = None
        while True:
            before = search.record.standing
            try:
                request = steps.send(answer)
            except StopIteration as end:
                after = search.record.standing
                won = search.minima.is_lower(after, before + fall)
                return cost, won, end.value or 0.0
            if search.record.standing < before:
                fall += before - search.record.standing
            effort = size_of(request[0]) * self._effort_per_point
            cost, self._effort = cost + effort, self._effort + effort
            answer = yield request

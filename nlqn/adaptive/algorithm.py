"""The adaptive variant's loop: a few moves share the budget, until a restart is due."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np

from nlqn.adaptive.closing import Closing
from nlqn.adaptive.evolution import Evolution
from nlqn.adaptive.hops import Blends, Hops, SoftHops
from nlqn.adaptive.lines import AxisHops, Redraws
from nlqn.adaptive.lockstep import in_lockstep
from nlqn.adaptive.model import DENSE_LIMIT
from nlqn.adaptive.polish import Polish
from nlqn.adaptive.scales import Hints
from nlqn.adaptive.schedule import Account
from nlqn.adaptive.search import Search
from nlqn.adaptive.starts import Starts
from nlqn.adaptive.trend import Trend
from nlqn.driver.ledger import Ledger
from nlqn.local.descent import State
from nlqn.local.differences import Differences
from nlqn.local.oracle import Oracle
from nlqn.space import Array
from nlqn.steps import Status, Steps, Stop, size_of

MOVES = ("trend", "hops", "axes", "redraws", "starts", "evolution", "soft", "blend")
PARTS = (
    *MOVES,
    "values",
    "growth",
    "pooling",
    "scan",
    "doubling",
    "heat",
    "restarts",
    "carry",
    "screening",
)
PATIENCE_PER_VARIABLE, PATIENCE_GROWTH = 300, 1.5  # In evaluations.
EVOLUTION_LIMIT = 100  # Variables.


@dataclass
class Adaptive:
    """The fields are the options of `variant="adaptive"`."""

    k: int | None = None
    tol: float | None = None
    repeats: int | None = None
    batch_size: int = 1
    without: Collection[str] = ()

    def check(self, n: int) -> None:
        """Refuse bad options before the first evaluation."""
        is_list = isinstance(self.without, list | tuple | set | frozenset)
        if not (is_list and all(part in PARTS for part in self.without)):
            raise ValueError(f"without must be a list of {', '.join(PARTS)}, not {self.without!r}")
        if not self.move_names(n):
            raise ValueError(f"without={self.without!r} leaves no move")
        if self.repeats and "restarts" in self.without:
            raise ValueError("repeats counts restarts, so it cannot go with without=['restarts']")

    def move_names(self, n: int) -> list[str]:
        limits = {"axes": DENSE_LIMIT, "evolution": EVOLUTION_LIMIT}  # They hold n × n matrices.
        return [name for name in MOVES if name not in self.without and n <= limits.get(name, n)]


class Method:
    """One run of the adaptive variant."""

    def __init__(
        self, options: Adaptive, hints: Hints, ledger: Ledger, source: str, rng: np.random.Generator
    ) -> None:
        space = ledger.space
        differences = Differences(space.start, hints.scales, central=source == "3-point")
        oracle = Oracle(space, source, differences)
        self.search = Search(oracle, hints, ledger.constraints, rng, options.tol, options.without)
        self.closing = Closing(self.search, ledger)
        self._options, self._ledger = options, ledger
        self._start = space.start
        # A value and a gradient together are two units of effort, whatever they cost.
        self._effort_per_point = (
            2 / (1 + oracle.gradient_cost) if oracle.is_costly else oracle.value_cost
        )
        self._effort = self._began = self._last_record = 0.0
        self._patience = PATIENCE_PER_VARIABLE * (space.n + 1.0)

    def resume(
        self, minima: Iterable[tuple[Array, float]], on_new: Callable[[Array, float], None]
    ) -> None:
        """Take over a checkpoint's minima, and tell it of new ones. Both are the user's points."""
        search, space = self.search, self.search.space
        for x, value in minima:
            search.minima.add(space.from_user(x), value, search.scales)
        search.minima.on_new = lambda x, value: on_new(space.to_user(x), value)
        self._start = space.from_user(self._ledger.best_x)

    def steps(self) -> Steps[None]:
        return self.closing.guard(self._restarts())

    def _restarts(self) -> Steps[None]:
        search = self.search
        yield from self._counted(search.open(self._start))
        self._open_accounts()
        lowest, repeats = math.inf, 0
        while True:
            self._ledger.end_iteration()
            self._last_record = self._effort
            if self._options.batch_size > 1:
                yield from in_lockstep(self._next_step, self._options.batch_size)
            while steps := self._next_step():
                yield from steps

            reached = search.record.standing
            if search.minima.is_lower(reached, lowest):
                lowest, repeats = reached, 0
            if reached < math.inf and search.minima.is_same(reached, lowest):
                repeats += 1
            if repeats == self._options.repeats and self.closing.is_polished():
                raise Stop(Status.REPEATS)
            if repeats < 2 or (
                reached > lowest and not search.minima.is_same(reached, lowest)
            ):  # Restarts that disagree were too short.
                self._patience *= PATIENCE_GROWTH
            self._began = self._effort
            search.restart()
            yield from self._counted(self._starts.restart())

    def _open_accounts(self) -> None:
        search, n = self.search, self.search.space.n
        self._polish, self._starts = Polish(search), Starts(search)
        self._trend = Trend(search, self._options.k)
        memory = 50.0 * (n + 1)
        few = 1 / (1 + (n / 10.0) ** 2)
        every = [
            Account(
                "trend",
                self._trend,
                1.0,
                memory,
                is_serial=True,
                charged=100.0 * few,
            ),
            Account("starts", self._starts, 2.0 * few + 0.2, memory),
            Account("redraws", Redraws(search), 0.5, memory),
            Account("hops", Hops(search), 1.0, memory),
            Account("soft", SoftHops(search), 1.0, memory, charged=50.0),
            Account("blend", Blends(search), 0.5, memory, charged=100.0),
            Account("axes", AxisHops(search), 0.5, memory, charged=100.0),
            Account(
                "evolution",
                Evolution(search),
                1.0 * few,
                memory,
                is_serial=True,
                charged=200.0,
            ),
        ]
        if n >= 10:
            every[0].charged = 0.0
        names = self._options.move_names(n)
        if search.constraints is not None and names != ["evolution"]:
            names = [name for name in names if name != "evolution"]
        self._accounts = [account for account in every if account.name in names]
        self._polishing = Account("polish", self._polish, 6.0, memory, is_serial=True)

    def _next_step(self) -> Steps[None] | None:
        """Return the step of the move that is due, or None if it is time to restart."""
        search = self.search
        patience = max(self._patience, 2 * (self._last_record - self._began))
        staleness = (self._effort - self._last_record) / patience
        if staleness >= 1 and "restarts" not in search.without:
            return None
        search.heat = 0.0 if "heat" in search.without else min(staleness, 1.0)
        ready = [a for a in self._accounts if not (a.is_serial and a.running)]
        if not ready:
            return None
        account = min(ready, key=lambda a: a.due)
        if self._trend.is_promising and ready[0].name == "trend":
            account = ready[0]
        elif not self._polishing.running and self._polish.has_work():
            self._polishing.charged = max(self._polishing.charged, account.due - 100)
            is_ripe = (
                self._effort - self._last_record >= 4 * search.space.n
                or search.record.state is not State.CONVERGED
                or (
                    not search.hints.are_given
                    and self._last_record <= self._effort
                    and not self._polish._has_learned
                )
            )
            if self._polishing.due <= account.due and is_ripe:
                account = self._polishing
        account.running += 1
        return self._turn(account)

    def _turn(self, account: Account) -> Steps[None]:
        search, record = self.search, self.search.record.standing

        cost, progress = yield from self._counted(account.move.step())
        # Beside other steps, only a record that has just come is this step's own.
        won = search.minima.is_lower(search.record.standing, record) and (
            self._options.batch_size == 1 or search.entered_last
        )
        account.running -= 1
        free = account.name == "trend" and self._trend.is_promising
        account.settle(
            cost * (0.1 if free else 1),
            max(won * (1.0 if search.record is search.best else 0.5), progress or 0.0),
        )
        if won:
            self._last_record = self._effort
        self._ledger.end_iteration()

    def _counted(self, steps: Steps[None]) -> Steps[float]:
        """Pass the requests on, and return their effort."""
        cost, answer = 0.0, None
        while True:
            self.search.entered_last = False
            try:
                request = steps.send(answer)  # type: ignore[arg-type]
            except StopIteration as end:
                return cost, end.value
            effort = size_of(request[0]) * self._effort_per_point
            cost, self._effort = cost + effort, self._effort + effort
            answer = yield request

"""The adaptive variant's loop: a few moves share the budget, until a restart is due."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np

from nlqn.adaptive.closing import Closing
from nlqn.adaptive.lockstep import in_lockstep
from nlqn.adaptive.model import DENSE_LIMIT
from nlqn.adaptive.scales import Hints
from nlqn.adaptive.schedule import Schedule
from nlqn.adaptive.search import Search
from nlqn.driver.ledger import Ledger
from nlqn.driver.steps import Status, Steps, Stop
from nlqn.inputs.space import Array
from nlqn.local.differences import Differences
from nlqn.local.oracle import Oracle

MOVES = ("trend", "hops", "axes", "redraws", "starts", "evolution", "blends")
TREND_PARTS = ("values", "growth", "pooling", "scan", "doubling")
PARTS = (*MOVES, *TREND_PARTS, "shape", "carry", "heat", "screening", "restarts", "glide")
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
        self.may_end_early: Callable[[], bool] = lambda: False
        self.has_ended_early = False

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

    def _end_iteration(self) -> None:
        self._ledger.end_iteration()
        is_final = self.search.consensus.is_final(self._ledger.spent, self.search.space.n)
        if is_final and self.may_end_early() and self.closing.is_at_minimum():
            self.has_ended_early = True
            raise Stop(Status.BUDGET)

    def _restarts(self) -> Steps[None]:
        search, options, minima = self.search, self._options, self.search.minima
        yield from search.open(self._start)
        moves = options.move_names(search.space.n)
        if search.constraints is not None:  # Evolution's samples would not keep to them.
            moves = [name for name in moves if name != "evolution"] or ["starts"]
        schedule = Schedule(search, moves, options.k, self._end_iteration)
        lowest, repeats = math.inf, 0
        while True:
            self._end_iteration()
            if options.batch_size > 1:
                yield from in_lockstep(schedule.next_step, options.batch_size)
            while steps := schedule.next_step():
                yield from steps

            reached = search.record.standing
            if minima.is_lower(reached, lowest):
                lowest, repeats = reached, 0
            agrees = reached < math.inf and minima.is_same(reached, lowest)
            repeats += agrees
            if options.repeats and repeats >= options.repeats and self.closing.is_at_minimum():
                raise Stop(Status.REPEATS)
            if not search.restarts and reached < math.inf:  # A wrong factor stalls no descent.
                yield from search.suspicion.check(search.record.x, search.scales)
            # Restarts that disagree were too short.
            yield from schedule.restart(is_more_patient=repeats < 2 or not agrees)

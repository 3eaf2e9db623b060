"""A noisy search: the same moves for a fraction of the budget, and then the record alone."""

import math
from collections.abc import Callable, Iterable

from nlqn import tuning
from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.noisy.averaging import Averaging
from nlqn.noisy.comparison import NoisyArchive
from nlqn.noisy.draws import Draws
from nlqn.noisy.finish import FRESH_DRAWS, NoisyClosing
from nlqn.noisy.ledger import NoisyLedger
from nlqn.noisy.oracle import NoisyOracle
from nlqn.noisy.scaling import NoisyScales
from nlqn.search.descent import Descent, Start, State
from nlqn.search.loop import Search
from nlqn.search.schedule import metered

USUAL_BUDGET = 10_000


class NoisySearch(Search):
    oracle_type, archive_type = NoisyOracle, NoisyArchive
    scales_type, closing_type = NoisyScales, NoisyClosing
    oracle: NoisyOracle
    archive: NoisyArchive
    scales: NoisyScales
    closing: NoisyClosing
    _ledger: NoisyLedger
    doubts_values = False

    def resume(
        self, minima: Iterable[tuple[Array, float]], on_new: Callable[[Array, float], None]
    ) -> None:
        """A checkpoint keeps each point that was shown. The last counts, not the lowest."""
        self.closing.on_show = on_new
        for x, mean in list(minima)[-1:]:
            self._ledger.show(x, mean, math.nan, None)
        self._x0 = self._space.from_user(self._ledger.best_x)

    def _searches(self) -> Steps[None]:
        self._pace.patience = math.inf
        yield from self._search((yield from self._measure_at_x0()))

    def _measure_at_x0(self) -> Steps[Start]:
        yield from (draws := Draws(self._x0)).add_values(FRESH_DRAWS)
        self.oracle.noise = draws.noise if draws.noise < math.inf else 0.0
        yield from self.scales.widen(self._x0, self._rng)
        if self._ledger.constraints:
            self._ledger.constraints.measure(self._x0, self.scales.now)
        return Start(self._x0)

    def _next_turn(self) -> Steps[None] | None:
        incumbent, ledger = self.archive.incumbent, self._ledger
        if incumbent and incumbent.state is State.OPEN:
            is_late = ledger.spent >= tuning.EXPLORING * ledger.planned
            # A run may be stopped at any time, so the record does not wait for the end.
            fraction = tuning.PLATEAU_FRACTION if incumbent.is_on_plateau else 0.5
            cost = incumbent.size * self.oracle.iteration_cost
            is_due = is_late or self._polishing + cost <= fraction * ledger.spent
            if is_due and not self._is_polishing:
                self._is_polishing = True
                return self._refine(incumbent)
            if is_late:
                return None
        move = self._schedule.next(None)
        return self._move_turn(move) if move else None

    def _refine(self, incumbent: Averaging) -> Steps[None]:
        steps = incumbent.stage(self._affordable(), self._options.batch_size)
        self._polishing += (yield from metered(steps, self._ledger.costs))[1]
        self._is_polishing = False
        if incumbent is self.archive.incumbent:
            self.archive.add(incumbent)
            self.closing.show(incumbent.draws)
        self._end_iteration()

    def _descend(self, start: Start) -> Steps[Descent]:
        def cannot_improve(descent: Descent) -> bool:
            return descent.optimistic_decrease < descent.feasible_value - self.archive.level

        region = self.descents.region()
        end = Averaging(self.oracle, start, self.scales.now, self._options.tol, region)
        self.descents.running.append(end)
        yield from end.run(tuning.SLOW * (self._space.n + 5), cannot_improve)
        while end.state is State.OPEN and end.stages < tuning.MOST_STAGES:
            if end.is_on_plateau or cannot_improve(end):
                break
            yield from end.stage(self._affordable(), 1)
        yield from self._compare(end)
        if self.archive.is_beaten_by(end, tuning.TAKES_OVER):
            yield from (fresh := Draws(end.x)).add_values(FRESH_DRAWS)
            self.scales.reach(end.x)
            self.closing.show(fresh)
        self.descents.running.remove(end)
        return end

    def _compare(self, end: Averaging) -> Steps[None]:
        """Draw at the end and at the record, until one is clearly lower or they count as tied."""
        # A huge budget may only stand for a time limit.
        horizon = min(self._ledger.planned, max(4 * self._ledger.spent, USUAL_BUDGET))
        most = tuning.COMPARISON * horizon / self.oracle.value_cost
        while (incumbent := self.archive.incumbent) and end.feasible_value < math.inf:
            fewer = min(end.draws, incumbent.draws, key=lambda draws: draws.count)
            has_lost = end.draws.is_above(incumbent.draws, tuning.LOSES)
            if has_lost or self.archive.is_beaten_by(end, tuning.WINS) or fewer.count >= most:
                return
            yield from fewer.add_values(fewer.count)
            end.value, incumbent.value = end.draws.mean, incumbent.draws.mean

    def _affordable(self) -> int:
        return self.closing.spare // self.oracle.iteration_cost

"""The loop: a move proposes, a descent follows, and the archive takes its end."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from nlqn import tuning
from nlqn.core.best import Ledger
from nlqn.core.oracle import Oracle, StepRule
from nlqn.core.requests import Status, Steps, Stop
from nlqn.core.space import Array
from nlqn.moves.coordinate_search import CoordinateSearch
from nlqn.moves.hops import Hops
from nlqn.moves.move import Move, View
from nlqn.moves.starts import Starts, scattered
from nlqn.moves.trend.move import Trend
from nlqn.moves.user_hops import UserHops
from nlqn.search.archive import Archive, Minimum
from nlqn.search.descent import Descent, Start, State
from nlqn.search.effort import Pace
from nlqn.search.hints import Hints
from nlqn.search.lockstep import in_lockstep
from nlqn.search.options import Adaptive
from nlqn.search.scales import Scales
from nlqn.search.schedule import Allocation, Schedule, first_allocations, metered
from nlqn.smooth.finish import Closing
from nlqn.smooth.refinement import Polish
from nlqn.smooth.solver import Descents
from nlqn.smooth.stopping import Consensus

RECHECK = 10  # Turns, after which noise is looked for again. A huge first fall can hide it.


class Search:
    oracle_type, archive_type, consensus_type = Oracle, Archive, Consensus
    scales_type, closing_type = Scales, Closing
    doubts_values = True  # Whether to warn of noise.

    def __init__(
        self, options: Adaptive, hints: Hints, ledger: Ledger, source: str, rng: np.random.Generator
    ) -> None:
        self._options, self._hints, self._ledger, self._rng = options, hints, ledger, rng
        self._space = space = ledger.space
        step_rule = StepRule(space.start, hints.scales, is_central=source == "3-point")
        self.oracle = oracle = self.oracle_type(space, source, step_rule)
        self.scales = scales = self.scales_type(hints, oracle)
        self.archive = archive = self.archive_type(space, scales)
        self.descents = Descents(oracle, ledger.constraints, scales, archive, options.tol, rng)
        self.closing = self.closing_type(ledger, self.descents)
        self.consensus = self.consensus_type(archive, space.n)
        self._pace = Pace(archive, space.n, oracle.iteration_cost)
        self._polish, self._starts = Polish(self.descents, rng), Starts()
        self._x0, self._polishing = space.start, 0.0
        self._is_polishing = self.has_ended_early = False
        self.may_end_early: Callable[[], bool] = lambda: False

    def resume(
        self, minima: Iterable[tuple[Array, float]], on_new: Callable[[Array, float], None]
    ) -> None:
        """Take over a checkpoint's minima, and tell it of new ones. Both are the user's points."""
        for x, value in minima:
            self.archive.list(Minimum(self._space.from_user(x), value))
        self.archive.on_new = lambda x, value: on_new(self._space.to_user(x), value)
        self._x0 = self._space.from_user(self._ledger.best_x)

    def steps(self) -> Steps[None]:
        return self.closing.guard(self._searches())

    def _searches(self) -> Steps[None]:
        yield from self._search((yield from self._measure_at_x0()))
        if incumbent := self.archive.incumbent:  # A wrong factor in a gradient stalls no descent.
            yield from self.descents.gradient_check.check(incumbent.x, self.scales.now)
        if not (repeats := self._options.repeats):
            self._pace.patience = math.inf
            return (yield from self._take_turns())
        while True:
            self._pace.end_search()
            if self._pace.repeats >= repeats and self.closing.is_at_minimum():
                raise Stop(Status.REPEATS)
            self.archive.restart()
            yield from self._search(Start(scattered(self._view(), 1)[0]))

    def _search(self, start: Start) -> Steps[None]:
        first = yield from self._descend(start)
        self.archive.add(first)
        if self.doubts_values and not self._ledger.nit:
            decrease = first.first_value - first.value
            yield from self.descents.noise_check.repeat(first.x, first.value, decrease)
            yield from self.descents.noise_check.repeat(start.x, start.value, decrease)
        self._schedule = Schedule(self._allocations(start, first))
        self._end_iteration()
        yield from self._take_turns()

    def _allocations(self, start: Start, first: Descent) -> dict[Move, Allocation]:
        moves: dict[str, Move] = {
            "trend": Trend(self._options.k),
            "hops": Hops(),
            "redraws": CoordinateSearch(),
            "starts": self._starts,
        }
        allocations = first_allocations(start.x, first, self.scales.now)
        chosen = {moves[name]: allocations[name] for name in self._options.moves}
        if hop := self._options.hop:
            chosen[UserHops(hop)] = Allocation(tuning.USER_PRIOR, allocations["hops"].turn_effort)
        return chosen

    def _take_turns(self) -> Steps[None]:
        while not self._pace.is_stagnant():
            if self._options.batch_size > 1:
                yield from in_lockstep(self._next_turn, self._options.batch_size)
            elif turn := self._next_turn():
                yield from turn

    def _next_turn(self) -> Steps[None] | None:
        pace, incumbent = self._pace, self.archive.incumbent
        if pace.is_stagnant():
            return None
        may_polish = not self._is_polishing and self._polishing <= pace.effort / 2
        if incumbent and may_polish and self._polish.is_due(incumbent, pace.idle):
            self._is_polishing = True
            return self._polish_turn(incumbent)
        is_late = pace.effort >= self.consensus.least_evaluations / self.oracle.iteration_cost
        move = self._schedule.next(
            self._starts if is_late and self.consensus.wants_starts else None
        )
        return self._move_turn(move) if move else None

    def _move_turn(self, move: Move) -> Steps[None]:
        end, spent = yield from metered(self._follow(move), self._ledger.costs)
        has_improved = end is not None and self.archive.add(end)
        self._schedule.settle(move, self._pace.note(spent, has_improved), has_improved)
        if (
            self.doubts_values
            and self._ledger.nit == RECHECK
            and (incumbent := self.archive.incumbent)
        ):
            decrease = max(sorted(self.archive.decreases)[:-1], default=math.inf)
            yield from self.descents.noise_check.repeat(incumbent.x, incumbent.value, decrease)
        self._end_iteration()

    def _follow(self, move: Move) -> Steps[Descent | None]:
        view = self._view()
        if (start := (yield from move.propose(view))) is None:
            return None
        # While all starts agree, only a whole descent shows that this one does too.
        is_witness = move is self._starts and self.consensus.wants_starts
        start.is_thorough |= is_witness
        end = yield from self._descend(start)
        move.learn(view, start, end)
        if is_witness or (move is self._starts and end.state is not State.OPEN):
            self.consensus.note(end)
        return end

    def _descend(self, start: Start) -> Steps[Descent]:
        return self.descents.descend(start)

    def _polish_turn(self, incumbent: Descent) -> Steps[None]:
        x = incumbent.x
        _, spent = yield from metered(self._polish.work_on(incumbent), self._ledger.costs)
        self._polishing += self._pace.note(spent, self.archive.add(incumbent, came_from=x))
        self._is_polishing = False
        self._end_iteration()

    def _end_iteration(self) -> None:
        self._ledger.end_iteration()
        is_final = self.consensus.is_final(self._ledger.spent)
        if is_final and self.may_end_early() and self.closing.is_at_minimum():
            self.has_ended_early = True
            raise Stop(Status.BUDGET)

    def _measure_at_x0(self) -> Steps[Start]:
        value, gradient = yield self._x0, self.oracle.eagerly
        if value < math.inf:
            if gradient is None and not self.oracle.is_costly:
                gradient = yield from self.oracle.gradient(self._x0, value)
            yield from self.scales.measure(self._x0, value, gradient)
        if self._ledger.constraints:
            self._ledger.constraints.measure(self._x0, self.scales.now)
        return Start(self._x0, value=value, gradient=gradient)

    def _view(self) -> View:
        archive, scales = self.archive, self.scales
        return View(
            space=self._space,
            oracle=self.oracle,
            region=self.descents.region(),
            rng=self._rng,
            without=self._options.without,
            x=archive.incumbent.x if archive.incumbent else self._space.start,
            value=archive.level,
            scales=scales.at(archive.incumbent.x) if archive.incumbent else scales.now,
            first_scales=scales.first,
            are_scales_given=self._hints.are_given,
            boxed=scales.boxed,
            samples=tuning.SAMPLES,
            is_lower=archive.is_lower,
        )

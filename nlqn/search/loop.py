"""The one loop: a move proposes a start, a descent follows, and the archive takes its end."""

from typing import final

from nlqn.core.budget import Meter
from nlqn.core.requests import Steps
from nlqn.search.descent import Descent, Start
from nlqn.search.kind import Parts
from nlqn.search.move import Move
from nlqn.search.restarts import Restarts
from nlqn.search.schedule import Schedule
from nlqn.search.side_by_side import asynchronously, in_lockstep


@final
class Search:
    """The adaptive search. It never calls the user's function, and a kind of run hands it parts."""

    def __init__(self, kind: Parts) -> None:
        self.kind, self._state, self._archive = kind, kind.state, kind.state.archive
        self._restarts = Restarts(kind.state, kind.stop.patience, kind.finish)
        self._is_refining, self._observer = False, kind.state.driver.observer
        self._first: Start | None = None  # The start of a first descent that has not begun.
        self._schedule: Schedule | None = None  # It is None until the first descent has ended.

    def steps(self) -> Steps[None]:
        kind, state = self.kind, self._state
        start = yield from kind.prepare(state.best.point)
        if state.constraints:
            state.constraints.measure(start.x, state.scales.now)
        side_by_side = in_lockstep if state.options.lockstep else asynchronously
        self._first = self._users_start = start
        while True:
            if self._first and state.options.lockstep:
                yield from self._begin(self._first)
            while not self._restarts.is_stagnant():
                yield from side_by_side(self._next_turn, state.options.batch_size)
            yield from kind.checks.after_stagnation()
            if self._restarts.restart():
                self._first = kind.moves.restart(state.view(kind.moves.samples))

    def _move(self, schedule: Schedule, move: Move, meter: Meter) -> Steps[None]:
        kind, has_improved = self.kind, False
        view = self._state.view(kind.moves.samples)
        self._observer.turn_begins(type(move).__name__)
        if start := (yield from move.propose(view)):
            is_confirming = move.is_independent and kind.stop.wants_confirmation()
            start.is_thorough |= is_confirming
            start.is_independent = move.is_independent
            end = yield from self._descend(start)
            move.learn(view, start, end)
            if move.is_independent:
                kind.stop.note(end, is_confirming)
            has_improved = self._archive.add(end)
        schedule.reward(move, self._state.effort.add(meter.spent, has_improved), has_improved)
        yield from kind.checks.after_move()
        yield from self._end_iteration()

    def _descend(self, start: Start) -> Steps[Descent]:
        self._observer.descent_begins(start.value)
        end = yield from self.kind.descend(start)
        self._observer.descent_ends(end.feasible_value)
        return end

    def _next_turn(self) -> Steps[None] | None:
        """Return None if the turns under way must end first."""
        kind, incumbent, meter = self.kind, self._archive.incumbent, Meter(self._state.budget)
        if self._restarts.is_stagnant():
            options = self._state.options
            return None if options.lockstep or options.repeats else self._pass_stagnation()
        if self._first:
            return self._begin(self._first)
        if not (schedule := self._schedule):
            return self._while_beginning()
        if incumbent and not self._is_refining and kind.refinement.is_due(incumbent):
            return meter.counting(self._refine(incumbent, meter))
        move = kind.stop.allows_moves() and schedule.next(kind.stop.awaits_confirmation())
        return meter.counting(self._move(schedule, move, meter)) if move else None

    def _begin(self, start: Start) -> Steps[None]:
        self._first = self._schedule = None
        self._observer.turn_begins("FirstDescent")
        first = yield from self._descend(start)
        if start is self._users_start:
            self._archive.ties.first = first
        self._archive.add(first)
        yield from self.kind.checks.after_first_descent(start, first)
        self._schedule = Schedule(self.kind.moves.allocations(first))
        yield from self._end_iteration()

    def _while_beginning(self) -> Steps[None]:
        """The moves wait for the first descent, so the other workers take fresh starts."""
        kind = self.kind
        self._archive.add((yield from kind.descend(kind.moves.restart(self._state.view(1)))))
        yield from self._end_iteration()

    def _pass_stagnation(self) -> Steps[None]:
        """Go on past stagnation at once. No restart follows, so no worker need wait."""
        self._restarts.restart()
        yield from self.kind.checks.after_stagnation()

    def _refine(self, incumbent: Descent, meter: Meter) -> Steps[None]:
        self._is_refining, origin, effort = True, incumbent.x, self._state.effort
        self._observer.turn_begins("Refinement")
        self._observer.descent_begins(incumbent.value)
        yield from self.kind.refinement.refine(incumbent)
        self._observer.descent_ends(incumbent.feasible_value)
        effort.refining += effort.add(meter.spent, self._archive.add(incumbent, came_from=origin))
        self._is_refining = False
        yield from self._end_iteration()

    def _end_iteration(self) -> Steps[None]:
        """Before the search may end, it looks for a tie that has the signs of the guess."""
        state, stop, ties = self._state, self.kind.stop, self._archive.ties
        has_lasted = state.effort.idle * state.oracle.iteration_cost / 2 >= stop.patience
        is_late = state.budget.left < state.budget.planned / 10
        is_open = not (ties.is_first_lowest or state.scales.boxed.all())
        if is_open and (has_lasted or is_late or stop.evidence()):
            while start := (yield from ties.flipped_start(state.view(1))):
                self._observer.turn_begins("SignFlip")
                self._archive.add((yield from self._descend(start)))
        state.driver.end_iteration()
        stop.check()

"""Descents under noise: the moves' for a part of the budget, and then the incumbent's alone."""

import math
from typing import cast

import numpy as np

from nlqn.core.budget import Budget, Meter
from nlqn.core.requests import Steps
from nlqn.noisy import tuning
from nlqn.noisy.averaging import Averaging
from nlqn.noisy.comparison import beats
from nlqn.noisy.draws import FRESH_DRAWS, Draws
from nlqn.noisy.finish import LastDraws
from nlqn.noisy.oracle import NoisyOracle
from nlqn.noisy.scaling import set_scales
from nlqn.search.descent import Descent, Start, State
from nlqn.search.kind import StoppingRule
from nlqn.search.state import SearchState
from nlqn.smooth.descents import slow_iterations

USUAL_BUDGET = 10_000  # The default budget for few variables.


class NoisyDescents:
    """The local solver, and the refinement of the incumbent by one stage at a time."""

    def __init__(self, state: SearchState, oracle: NoisyOracle, finish: LastDraws) -> None:
        self._state, self._oracle, self._finish = state, oracle, finish
        self._refining = Meter(state.budget)

    def descend(self, start: Start) -> Steps[Descent]:
        def cannot_improve(descent: Descent) -> bool:
            return descent.optimistic_decrease < descent.feasible_value - state.archive.level

        state, oracle = self._state, self._oracle
        end = Averaging(oracle, start, state)
        state.running.append(end)
        yield from end.run(slow_iterations(state.space.n), cannot_improve)
        while end.state is State.OPEN and end.stages < tuning.MOST_STAGES:
            if end.is_on_plateau or cannot_improve(end):
                break
            yield from end.stage(self._affordable(), 1)
        yield from self._compare(end)
        if beats(end, self._incumbent, tuning.TAKES_OVER):
            yield from (fresh := Draws(end.x)).add_values(FRESH_DRAWS)
            travelled = np.abs(end.x - state.space.start)
            set_scales(state, oracle, np.maximum(state.scales.now, travelled))
            yield from self._finish.report(fresh)
        state.running.remove(end)
        return end

    def is_due(self, incumbent: Averaging) -> bool:
        """The incumbent is refined all along, since a run may be stopped at any time."""
        fraction = tuning.PLATEAU_FRACTION if incumbent.is_on_plateau else 0.5
        cost = incumbent.size * self._oracle.iteration_cost
        has_room = self._refining.spent + cost <= fraction * self._state.budget.spent
        return incumbent.state is State.OPEN and (has_room or _is_late(self._state.budget))

    def refine(self, incumbent: Averaging) -> Steps[None]:
        stage = incumbent.stage(self._affordable(), self._state.options.batch_size)
        yield from self._refining.counting(stage)
        if incumbent is self._incumbent:
            yield from self._finish.report(incumbent.draws)

    @property
    def _incumbent(self) -> Averaging | None:
        return cast(Averaging | None, self._state.archive.incumbent)

    def _compare(self, end: Averaging) -> Steps[None]:
        """Draw at the end and at the incumbent, until one is clearly lower or they tie."""
        budget = self._state.budget
        # A huge budget may be a stand-in for a time limit, so what has been spent counts too.
        horizon = min(budget.planned, max(4 * budget.spent, USUAL_BUDGET))
        most = tuning.COMPARISON * horizon / self._oracle.value_cost
        while (incumbent := self._incumbent) and end.feasible_value < math.inf:
            fewer = min(end, incumbent, key=lambda each: each.draws.count)
            has_lost = end.draws.is_above(incumbent.draws, tuning.LOSES)
            if has_lost or beats(end, incumbent, tuning.WINS) or fewer.draws.count >= most:
                return
            yield from fewer.add_values(fewer.draws.count)

    def _affordable(self) -> int:
        return self._finish.spare // self._oracle.iteration_cost


class ExploreThenRefine(StoppingRule):
    """The moves stop after a part of the budget, unless the incumbent cannot go on."""

    def __init__(self, state: SearchState) -> None:
        self._archive, self._budget = state.archive, state.budget

    def allows_moves(self) -> bool:
        incumbent = self._archive.incumbent
        return not (incumbent and incumbent.state is State.OPEN and _is_late(self._budget))


def _is_late(budget: Budget) -> bool:
    return budget.spent >= tuning.EXPLORING * budget.planned

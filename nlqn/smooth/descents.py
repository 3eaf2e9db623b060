"""Runs a descent for one turn, and gives it up once it cannot beat the incumbent."""

import math
from collections.abc import Callable

import numpy as np

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.search.descent import Descent, GiveUp, Start, State
from nlqn.search.state import SearchState
from nlqn.smooth import tuning
from nlqn.smooth.gradient_check import GradientCheck

MOST_ITERATIONS = 2000  # In one turn. A safeguard.

NewDescent = Callable[[Start, Array], Descent]  # It makes a descent from a start and its scales.


class Descents:
    """The local solver for exact values. A kind of run says which method it is."""

    def __init__(
        self, state: SearchState, method: NewDescent, check: GradientCheck, turn: int = 0
    ) -> None:
        self._turn = turn or tuning.TURN
        self._state, self._method, self.gradient_check = state, method, check

    def new(self, start: Start) -> Descent:
        scales = self._state.scales.at(start.x) if start.scales is None else start.scales
        return self._method(start, scales)

    def descend(self, start: Start) -> Steps[Descent]:
        def is_astray(descent: Descent) -> bool:
            """Give up far away, where a valley may never end or the function may be invalid."""
            if not ((incumbent := self._state.archive.incumbent) and self._cannot_improve(descent)):
                return False
            away = np.abs(descent.x - incumbent.x) - np.abs(start.x - incumbent.x)
            return bool((away > tuning.MOST_DISTANCE * self._state.scales.now).any())

        give_up = is_astray if start.is_thorough else self._cannot_improve
        return self.carry_on(self.new(start), give_up)

    def carry_on(self, descent: Descent, give_up: GiveUp | None = None) -> Steps[Descent]:
        """Run for one turn, so that a slow descent cannot take the whole budget."""
        state, n = self._state, len(descent.x)
        iterations = min(self._turn * (n + 1), MOST_ITERATIONS)
        before, too_many = descent.iterations, min(iterations, slow_iterations(n))
        state.running.append(descent)
        yield from descent.run(iterations, give_up)
        state.running.remove(descent)
        has_stalled = descent.state is State.STALLED and descent.value < math.inf
        is_slow = descent.iterations // too_many > before // too_many
        if has_stalled or is_slow:  # A wrong gradient would cause either.
            yield from self.gradient_check.after_failure(descent.x, state.scales.now)
        return descent

    def _cannot_improve(self, descent: Descent) -> bool:
        height = descent.feasible_value - self._state.archive.level
        return descent.iterations > 0 and descent.optimistic_decrease < height < math.inf


def slow_iterations(n: int) -> int:
    return tuning.SLOW * (n + 5)

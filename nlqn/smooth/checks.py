"""When the user's functions are tested for noise, and for a wrong gradient."""

import math

from nlqn.core.requests import Steps
from nlqn.search.descent import Descent, Start
from nlqn.search.kind import Checks
from nlqn.search.state import SearchState
from nlqn.smooth.comparison import ValueComparison
from nlqn.smooth.gradient_check import GradientCheck
from nlqn.smooth.noise_check import NoiseCheck

# A huge first decrease can hide noise, so it is looked for again after this turn.
RECHECK = 10


class FunctionChecks(Checks):
    """Repeats a few values early on, and checks the gradient once the search is stagnant."""

    def __init__(self, state: SearchState, comparison: ValueComparison, for_noise: bool) -> None:
        """`for_noise` says whether to ask for values again."""
        self._state, self._decreases, self._for_noise = state, comparison.decreases, for_noise
        self.noise, self._was_stagnant = NoiseCheck(), False
        self.gradient = GradientCheck(state.oracle, self.noise, state.rng)

    def after_first_descent(self, start: Start, end: Descent) -> Steps[None]:
        if self._for_noise and not self._state.driver.nit:
            decrease = end.first_value - end.value
            yield from self.noise.repeat(end.x, end.value, decrease)
            yield from self.noise.repeat(start.x, start.value, decrease)

    def after_move(self) -> Steps[None]:
        state = self._state
        if self._for_noise and state.driver.nit == RECHECK and (end := state.archive.incumbent):
            decrease = max(sorted(self._decreases)[:-1], default=math.inf)
            yield from self.noise.repeat(end.x, end.value, decrease)

    def after_stagnation(self) -> Steps[None]:
        """Check the gradient once, since a wrong factor in it would stall no descent."""
        was_stagnant, self._was_stagnant = self._was_stagnant, True
        if not was_stagnant and (end := self._state.archive.incumbent):
            yield from self.gradient.check(end.x, self._state.scales.now)

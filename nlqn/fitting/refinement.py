"""Makes sure of a fit's incumbent: by its Jacobian or by probes, and against SciPy's local fit."""

import math

from nlqn.core.requests import Steps
from nlqn.fitting.descents import FitDescents
from nlqn.fitting.labels import reordered
from nlqn.fitting.levenberg import Levenberg
from nlqn.fitting.scipy_fit import ScipyFit
from nlqn.fitting.stopping import Settling
from nlqn.search.descent import NEXT_TO, Descent, Start, State
from nlqn.search.state import SearchState
from nlqn.smooth.refinement import Verification
from nlqn.smooth.scaling import learn_scales


class FitVerification(Verification):
    """Verifies a fit. Where its Jacobian has full rank, that stands in for the probes."""

    def __init__(
        self, state: SearchState, descents: FitDescents, stop: Settling, scipy_fit: ScipyFit
    ) -> None:
        super().__init__(state, descents)
        self._stop, self._scipy_fit, self._may_pause = stop, scipy_fit, descents.may_pause
        self._ordered = math.inf  # The lowest cost whose terms have been put in order.

    def is_due(self, incumbent: Descent) -> bool:
        is_paused = self._may_pause and incumbent.state is State.OPEN and self._stop.awaits_scan()
        is_next = self._stop.is_scipys_turn() or self._may_be_swapped(incumbent)
        return is_next or (not is_paused and super().is_due(incumbent))

    def refine(self, incumbent: Descent) -> Steps[None]:
        assert isinstance(incumbent, Levenberg)
        linear = incumbent.linear if incumbent.state is State.CONVERGED else None
        if linear and self._may_be_swapped(incumbent):
            self._ordered = incumbent.value
            x = yield from reordered(self._state.space, linear, self._scales.first)
            if x is not linear.x:
                yield from self._move(incumbent, Start(x, value=incumbent.value))
        elif self._stop.is_scipys_turn():
            # SciPy's fit is cut short where it reaches the incumbent, unless that is a plateau
            # which it might cross.
            is_bowl = bool(linear and linear.has_full_rank)
            end = self._scipy_fit.lowest(lambda *at: is_bowl and incumbent.is_reached(*at))
            self._stop.lacks_scipy = False
            # A scan may have swapped two terms. Then SciPy's end has them as they were guessed.
            is_tie = end.value < (1 + NEXT_TO) * incumbent.value and self._has_left_the_guess()
            is_tie = is_tie and not incumbent.is_reached(end.x, end.value)
            if is_tie or self._archive.is_lower(end.value, incumbent.value):
                yield from self._move(incumbent, end)
            # A wrong factor in jac would spoil the covariance, so jac is checked before the fit
            # settles.
            yield from self._descents.gradient_check.check(incumbent.x, self._scales.now)
        elif linear and linear.is_linear.all():
            self._verified, incumbent.is_verified = incumbent.value, True
            self._scales.are_learned = True
        elif linear and incumbent.iterations and linear.has_full_rank:
            self._verified = incumbent.value
            if not self._scales.are_learned:
                yield from learn_scales(self._state, incumbent, linear.norms**2, linear.norms > 0)
        else:
            yield from super().refine(incumbent)

    def _may_be_swapped(self, incumbent: Descent) -> bool:
        is_new = self._may_pause and self._archive.is_lower(incumbent.value, self._ordered)
        return is_new and incumbent.state is State.CONVERGED and self._has_left_the_guess()

    def _has_left_the_guess(self) -> bool:
        """Say whether there is a guess, and its own descent is not the lowest."""
        return not (self._archive.ties.rating or self._archive.ties.is_first_lowest)

    def _move(self, incumbent: Levenberg, to: Start) -> Steps[Descent]:
        incumbent.reopen(to.x, to.value, self._scales.at(to.x) / math.sqrt(abs(to.value) or 1))
        return self._descents.carry_on(incumbent)

"""Makes sure of a fit's incumbent: by its Jacobian or by probes, and against SciPy's local fit."""

import math

from nlqn.core.requests import Steps
from nlqn.fitting.descents import FitDescents
from nlqn.fitting.levenberg import Levenberg
from nlqn.fitting.scipy_fit import ScipyFit
from nlqn.fitting.stopping import Settling
from nlqn.search.descent import Descent, State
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

    def is_due(self, incumbent: Descent) -> bool:
        is_paused = self._may_pause and incumbent.state is State.OPEN and self._stop.awaits_scan()
        return self._stop.is_scipys_turn() or (not is_paused and super().is_due(incumbent))

    def refine(self, incumbent: Descent) -> Steps[None]:
        assert isinstance(incumbent, Levenberg)
        linear = incumbent.linear if incumbent.state is State.CONVERGED else None
        if self._stop.is_scipys_turn():
            # SciPy's fit is cut short where it reaches the incumbent, unless that is a plateau
            # which it might cross.
            is_bowl = bool(linear and linear.has_full_rank)
            end = self._scipy_fit.lowest(lambda *at: is_bowl and incumbent.is_reached(*at))
            self._stop.lacks_scipy = False
            if self._archive.is_lower(end.value, incumbent.value):
                lengths = self._scales.at(end.x) / math.sqrt(abs(end.value) or 1)
                incumbent.reopen(end.x, end.value, lengths)
                yield from self._descents.carry_on(incumbent)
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

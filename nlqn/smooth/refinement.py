"""Makes sure of the incumbent: finishes its descent, and then verifies the end."""

import math

from nlqn.core.requests import Steps
from nlqn.search.descent import Descent, State
from nlqn.search.state import SearchState
from nlqn.smooth import tuning
from nlqn.smooth.descents import Descents
from nlqn.smooth.optimality import is_clearly_flat, is_stationary, remeasure
from nlqn.smooth.scaling import learn_scales


class Verification:
    """The refinement for exact values. It gets half of the effort at most."""

    def __init__(self, state: SearchState, descents: Descents) -> None:
        self._state, self._descents = state, descents
        self._archive, self._scales = state.archive, state.scales
        self._verified = math.inf  # The lowest value that has passed.

    def is_due(self, incumbent: Descent) -> bool:
        effort, scales = self._state.effort, self._scales
        if effort.refining > effort.total / 2:
            return False
        if incumbent.state is State.OPEN:
            return True
        # While improvements keep coming, it would be a waste to verify each.
        has_lasted = effort.idle >= tuning.VERIFY_AFTER * len(incumbent.x)
        # But without a box, the moves need the scales that the first verification finds.
        lacks_scales = not (scales.are_learned or scales.boxed.all())
        is_wanted = has_lasted or lacks_scales or incumbent.state is State.STALLED
        return is_wanted and self._archive.is_lower(incumbent.feasible_value, self._verified)

    def refine(self, incumbent: Descent) -> Steps[None]:
        if incumbent.state is State.OPEN:
            yield from self._descents.carry_on(incumbent)
        elif self._scales.are_learned and is_clearly_flat(incumbent, self._scales.now):
            self._verified = incumbent.value
        else:
            yield from self._verify(incumbent)

    def _verify(self, end: Descent) -> Steps[None]:
        constraints, scales = self._state.constraints, self._scales
        value, before = end.value, end.state
        if constraints and (before is State.STALLED or not scales.are_learned):
            constraints.measure(end.x, scales.now)
        found = yield from remeasure(end, scales.now)
        if end.state is State.OPEN:
            yield from self._descents.carry_on(end)
        if end.state is State.OPEN or self._archive.is_lower(end.value, value):
            return
        self._verified, end.is_verified = end.value, True
        if before is State.BLOCKED:
            end.state = before
        elif end.state is State.STALLED and self._descents.gradient_check.wrong_variable is None:
            flat = 1e-3 * self._archive.comparison.typical_decrease
            # Measuring anew has dropped the curvature by which a kink's minimum was known.
            if before is State.CONVERGED or (yield from is_stationary(end, scales.now, flat)):
                end.state = State.CONVERGED
        if not (scales.are_learned or end.state is State.BLOCKED):
            yield from learn_scales(self._state, end, found)

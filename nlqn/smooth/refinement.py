"""Makes sure of the record: finishes its descent, and then doubts the end."""

import math

import numpy as np

from nlqn import tuning
from nlqn.core.requests import Steps
from nlqn.search.descent import Descent, State
from nlqn.smooth.solver import Descents
from nlqn.smooth.verification import is_clearly_flat, is_stationary, remeasure


class Polish:
    def __init__(self, descents: Descents, rng: np.random.Generator) -> None:
        self._descents, self._rng = descents, rng
        self._archive, self._scales = descents.archive, descents.scales
        self._sure_of = math.inf  # The lowest value that has stood a review.

    def is_due(self, incumbent: Descent, idle: float) -> bool:
        """`idle` is the effort since the last record."""
        if incumbent.state is State.OPEN:
            return True
        # While records keep coming, a review of each would be wasted.
        is_ripe = idle >= tuning.VERIFY_AFTER * len(incumbent.x) or incumbent.state is State.STALLED
        # But without a box, the moves need the scales that the first review finds.
        is_urgent = not (self._scales.are_learned or self._scales.boxed.all())
        return (is_ripe or is_urgent) and self._archive.is_lower(
            incumbent.feasible_value, self._sure_of
        )

    def work_on(self, incumbent: Descent) -> Steps[None]:
        if incumbent.state is State.OPEN:
            yield from self._descents.carry_on(incumbent)
        elif self._scales.are_learned and is_clearly_flat(incumbent, self._scales.now):
            self._sure_of = incumbent.value
        else:
            yield from self._verify(incumbent)

    def _verify(self, incumbent: Descent) -> Steps[None]:
        descents, scales = self._descents, self._scales
        value, before = incumbent.value, incumbent.state
        if descents.constraints and (before is State.STALLED or not scales.are_learned):
            descents.constraints.measure(incumbent.x, scales.now)
        found = yield from remeasure(incumbent, scales.now)
        if incumbent.state is State.OPEN:
            yield from descents.carry_on(incumbent)
        if incumbent.state is State.OPEN or self._archive.is_lower(incumbent.value, value):
            return
        self._sure_of, incumbent.is_verified = incumbent.value, True
        if before is State.BLOCKED:
            incumbent.state = before
        elif incumbent.state is State.STALLED and descents.gradient_check.wrong_variable is None:
            flat = 1e-3 * self._archive.typical_decrease
            # The review has dropped the curvature by which a kink's minimum was known.
            if before is State.CONVERGED or (yield from is_stationary(incumbent, scales.now, flat)):
                incumbent.state = State.CONVERGED
        if not (scales.are_learned or incumbent.state is State.BLOCKED):
            yield from scales.learn(incumbent, found, self._rng)

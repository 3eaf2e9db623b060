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

    def is_due(self, record: Descent, idle: float) -> bool:
        """`idle` is the effort since the last record."""
        if record.state is State.OPEN:
            return True
        # While records keep coming, a review of each would be wasted.
        is_ripe = idle >= tuning.RIPE * len(record.x) or record.state is State.STALLED
        # But without a box, the moves need the scales that the first review finds.
        is_urgent = not (self._scales.are_learned or self._scales.boxed.all())
        return (is_ripe or is_urgent) and self._archive.is_lower(record.standing, self._sure_of)

    def work_on(self, record: Descent) -> Steps[None]:
        if record.state is State.OPEN:
            yield from self._descents.carry_on(record)
        elif self._scales.are_learned and is_clearly_flat(record, self._scales.now):
            self._sure_of = record.value
        else:
            yield from self._review(record)

    def _review(self, record: Descent) -> Steps[None]:
        descents, scales = self._descents, self._scales
        value, before = record.value, record.state
        if descents.constraints and (before is State.STALLED or not scales.are_learned):
            descents.constraints.measure(record.x, scales.now)
        found = yield from remeasure(record, scales.now)
        if record.state is State.OPEN:
            yield from descents.carry_on(record)
        if record.state is State.OPEN or self._archive.is_lower(record.value, value):
            return
        self._sure_of, record.is_reviewed = record.value, True
        if before is State.BLOCKED:
            record.state = before
        elif record.state is State.STALLED and descents.suspicion.culprit is None:
            flat = 1e-3 * self._archive.typical_fall
            # The review has dropped the curvature by which a kink's minimum was known.
            if before is State.CONVERGED or (yield from is_stationary(record, scales.now, flat)):
                record.state = State.CONVERGED
        if not (scales.are_learned or record.state is State.BLOCKED):
            yield from scales.learn(record, found, self._rng)

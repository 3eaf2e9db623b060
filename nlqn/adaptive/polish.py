"""The move that makes sure of the record: it finishes the descent, and then doubts its end."""

import math

import numpy as np

from nlqn.adaptive.scales import BELIEVED, basin_size, learned_scales
from nlqn.adaptive.search import Search
from nlqn.driver.steps import Steps
from nlqn.inputs.space import EPS
from nlqn.local.descent import Descent, State
from nlqn.local.differences import Differences
from nlqn.local.kinks import is_stationary
from nlqn.local.probes import Profile, measure_noise, profile

PROBE, NOISE_PROBE = 1e-3, 1e-6  # In units of the lengths that differences use.
BOLDNESS = 100.0  # Along a valley, steps are far longer than the axes' curvatures suggest.
RIPE = 4  # Evaluations for each variable.
CLEARLY_FLAT = 1e-7  # A slope over the scales, as a share of the value.
FLAT = 1e-3  # The same, as a share of a typical descent's fall.


class Polish:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._sure_of = math.inf  # The lowest value that has stood a review.
        self._has_learned = search.hints.are_given

    def has_work(self, idle: float) -> bool:
        """`idle` is the effort since the last record."""
        search, record = self._search, self._search.record
        if record.standing == math.inf or record in search.running:
            return False
        if record.state is State.OPEN:
            return True
        # While records keep coming, a review of each would be wasted.
        is_ripe = idle >= RIPE * search.space.n or record.state is State.STALLED
        is_new = search.minima.is_lower(record.standing, self._sure_of)
        return is_new and (is_ripe or not self._has_learned)

    def step(self) -> Steps[None]:
        record = self._search.record
        if record.state is State.OPEN:
            yield from self._search.carry_on(record)
        elif self._has_learned and self._is_flat(record):
            self._sure_of = record.value
        else:
            yield from self._review(record)

    def _is_flat(self, record: Descent) -> bool:
        """Within its scales, no convex valley can lead visibly lower from here."""
        if record.gradient is None or not (record.iterations and self._search.oracle.is_exact):
            return False
        slope = record.gradient * ~self._search.space.blocked(record.x, record.gradient)
        fall = float(np.abs(slope) @ self._search.scales)
        return fall <= CLEARLY_FLAT * abs(record.value)

    def _review(self, record: Descent) -> Steps[None]:
        """Measure each variable anew, and descend again with what that shows."""
        search, x, value = self._search, record.x, record.value
        before = record.state
        found = yield from self._measure(record)
        seen = np.isfinite(found.lengths)
        # A variable that hardly matters must not be sent far beyond where it was probed.
        farthest = np.maximum(search.scales, BELIEVED * found.probed) / math.sqrt(
            BOLDNESS * found.level or 1
        )
        natural = np.where(seen, np.minimum(1 / np.sqrt(found.curvatures), farthest), 0)
        if seen.any() and natural.max() < math.inf:
            unseen = search.scales * np.median((natural / search.scales)[seen])
            is_lower = search.minima.is_lower(found.lowest_value, value)
            start = (found.lowest_x, found.lowest_value) if is_lower else (x, value)
            record.reopen(*start, np.where(natural > 0, natural, unseen), BOLDNESS)
            yield from search.carry_on(record)
        if record.state is State.STALLED:
            yield from search.suspicion.after_failure(record.x, search.scales)
        if record.state is State.OPEN or search.minima.is_lower(record.value, value):
            search.minima.remove(x)
            return
        self._sure_of, record.is_reviewed = record.value, True
        if before is State.BLOCKED:
            record.state = before
        elif record.state is State.STALLED:
            flat = FLAT * search.minima.typical_fall
            # The review has dropped the curvature by which a kink's minimum was known.
            if before is State.CONVERGED or (
                yield from is_stationary(record, search.oracle, search.scales, flat)
            ):
                record.state = State.CONVERGED
        if search.is_minimum(record) and search.suspicion.culprit is None:
            search.minima.add(record.x, record.value, search.scales, False, record.blur)
        if not (self._has_learned or record.state is State.BLOCKED):
            self._has_learned = True
            yield from self._learn(record, found)

    def _measure(self, record: Descent) -> Steps[Profile]:
        search, x, value = self._search, record.x, record.value
        lengths = np.minimum(search.oracle.differences.lengths, search.scales)
        noise = EPS * abs(value)
        is_by_wall = record.state is State.BLOCKED  # A jump would pass for noise.
        if record.state is State.STALLED or not (search.oracle.is_exact or is_by_wall):
            noise = yield from measure_noise(search.space, x, value, NOISE_PROBE * lengths)
        if search.constraints and (record.state is State.STALLED or not self._has_learned):
            search.constraints.measure(x, search.scales)
        found = yield from profile(search.space, x, value, noise, PROBE * lengths, search.scales)
        record.differences = Differences.measured(x, found, noise, search.scales, central=True)
        return found

    def _learn(self, record: Descent, found: Profile) -> Steps[None]:
        search, hints = self._search, self._search.hints
        search.scales = learned_scales(search.scales, hints, record.x, found)
        if (unsure := ~search.boxed).any():
            direction = search.scales * unsure * search.rng.choice([-1.0, 1.0], len(unsure))
            size = yield from basin_size(search.space, record.x, record.value, direction)
            if size > 1:  # The scales lie within one basin, where no move would see another.
                factors = np.where(unsure, 10 * size, 1.0)
                search.scales, search.first_scales = (
                    factors * search.scales,
                    factors * search.first_scales,
                )

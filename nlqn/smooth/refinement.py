"""Makes sure of the incumbent, which may lie in a narrow valley or have stalled at a minimum."""

import math

import numpy as np
from scipy.linalg.blas import dnrm2
from scipy.optimize import nnls

from nlqn.core.requests import Steps
from nlqn.core.space import EPS, Array, Space
from nlqn.search.descent import NEXT_TO, Descent, State
from nlqn.search.state import SearchState
from nlqn.smooth import tuning
from nlqn.smooth.descents import Descents
from nlqn.smooth.probes import BELIEVED, Profile, measure_noise, profile
from nlqn.smooth.scaling import learn_scales

MOST_GRADIENTS = 200  # The most gradients to sample around a kink.


class Verification:
    """The refinement for exact values. It gets half of the effort at most."""

    def __init__(self, state: SearchState, descents: Descents) -> None:
        self._state, self._descents = state, descents
        self._archive, self._scales = state.archive, state.scales
        self._verified = math.inf  # The lowest value that has been verified.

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
        found = yield from remeasure(end, scales.now, self._state.region_at(end.x))
        if end.state is State.OPEN:
            yield from self._descents.carry_on(end)
        if end.state is State.OPEN or self._archive.is_lower(end.value, value):
            return
        self._verified, end.is_verified = end.value, True
        if before is State.BLOCKED:
            end.state = before
        elif end.state is State.STALLED and self._descents.gradient_check.wrong_variable is None:
            flat = 1e-3 * self._archive.comparison.typical_decrease
            # A kink's minimum had converged by its curvature, which the new measurement has
            # discarded.
            if before is State.CONVERGED or (yield from is_stationary(end, scales.now, flat)):
                end.state = State.CONVERGED
        if not (scales.are_learned or end.state is State.BLOCKED):
            yield from learn_scales(self._state, end, found.curvatures, np.isfinite(found.lengths))


def remeasure(end: Descent, scales: Array, space: Space) -> Steps[Profile]:
    """Probe each variable anew, and reopen the descent with what that shows."""
    oracle, x, value = end.oracle, end.x, end.value
    lengths, noise = np.minimum(oracle.step_rule.lengths, scales), EPS * abs(value)
    # Noise is not measured at a blocked end, where the jump would be mistaken for it.
    if end.state is State.STALLED or not (oracle.is_exact or end.state is State.BLOCKED):
        noise = yield from measure_noise(space, x, value, NEXT_TO * lengths)
    found = yield from profile(space, x, value, noise, 1e-3 * lengths, scales)
    end.step_rule = found.step_rule(x, noise, scales, is_central=True)

    seen = np.isfinite(found.lengths)
    # Along a valley, steps are far longer than the axes' curvatures suggest. But a variable that
    # hardly matters must not be sent far beyond where it was probed.
    farthest = np.maximum(scales, BELIEVED * found.probed) / math.sqrt(found.level or 1)
    natural = np.where(seen, np.minimum(10 / np.sqrt(found.curvatures), farthest), 0)
    if seen.any() and natural.max() < math.inf:
        unseen = scales * np.median((natural / scales)[seen])
        is_lower = found.lowest_value < value - end.resolution()
        start = (found.lowest_x, found.lowest_value) if is_lower else (x, value)
        end.reopen(*start, np.where(natural > 0, natural, unseen))
    return found


def is_clearly_flat(end: Descent, scales: Array) -> bool:
    """Say whether no convex valley can lead visibly lower from here, within the scales."""
    if end.gradient is None or not (end.iterations and end.oracle.is_exact):
        return False
    slope = end.gradient * ~end.oracle.space.blocked(end.x, end.gradient)
    return float(np.abs(slope) @ scales) <= 1e-7 * abs(end.value)


def is_stationary(end: Descent, scales: Array, flat: float) -> Steps[bool]:
    """Say whether some mean of the slopes next to x is below `flat` (after Wolfe, 1975).

    Under noise, the slope at x is enough. At a kink, each further one is taken in the direction
    that those so far leave open. Differences cannot see the sides of a kink.
    """
    oracle, gradient, slopes, way = end.oracle, end.gradient, [], np.zeros(len(scales))
    while gradient is not None and np.isfinite(gradient).all():
        slopes.append(end.projected_gradient(gradient) * scales)
        if slopes[-1] @ way > 0.9 * way @ way:  # It still goes down that way.
            break
        way = _shortest_mean(np.array(slopes))
        if np.abs(way).max() <= flat:
            return True
        if not oracle.is_exact or len(slopes) >= min(3 * len(scales) + 10, MOST_GRADIENTS):
            break
        point = oracle.space.clip(end.x - NEXT_TO * scales * way / dnrm2(way))
        gradient = (yield from oracle.gradients(point[None]))[0]
    return False


def _shortest_mean(slopes: Array) -> Array:
    """Return the point of the rows' convex hull that is nearest to 0."""
    size = float(np.abs(slopes).max())
    if not 0 < size < math.inf:
        return slopes[0]
    system = np.vstack((slopes.T / size, np.ones(len(slopes))))
    try:
        weights = nnls(system, np.append(np.zeros(slopes.shape[1]), 1))[0]
    except RuntimeError:
        return slopes[0]
    return weights @ slopes / weights.sum()

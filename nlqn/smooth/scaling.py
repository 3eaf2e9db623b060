"""Measures the scales: from a few values at x₀, and again at the first minimum."""

import math

import numpy as np
from numpy.typing import NDArray

from nlqn.core.differences import two_sides, values_along_axes
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import EPS, Array, Mask, Space
from nlqn.search.descent import SHORTEST_STEP, Descent, Start
from nlqn.search.scales import GUARD
from nlqn.search.state import SearchState
from nlqn.smooth.probes import BELIEVED, measure_noise, profile

# Both are set by judgement.
PLAUSIBLE = 300.0  # A hint stands unless f disagrees by more than this factor.
# With more variables, they are probed only if the gradient shows that the scales are uneven.
ALWAYS_PROBED = 200


def prepare(state: SearchState, x0: Array) -> Steps[Start]:
    value, gradient = yield x0, state.oracle.eagerly
    if value < math.inf:
        if gradient is None and not state.oracle.is_costly:
            gradient = yield from state.oracle.gradient(x0, value)
        yield from measure_scales(state, x0, value, gradient)
    return Start(x0, value=value, gradient=gradient)


def measure_scales(
    state: SearchState, x: Array, value: float, gradient: Array | None
) -> Steps[None]:
    """Check the hints with a few values around x, and set the steps of differences."""
    oracle, hints = state.oracle, state.hints
    scales, widths = state.scales.first, hints.widths
    if oracle.is_exact and (hints.sure.all() or _look_even(gradient, scales)):
        return state.scales.keep_hints()
    noise = EPS * abs(value)
    if not oracle.is_exact:
        noise = yield from measure_noise(oracle.space, x, value, SHORTEST_STEP * scales)
    longest = np.where(hints.sure, scales, np.maximum(scales, 1.0))
    longest = np.where(np.isfinite(widths), np.maximum(longest, widths / 100), longest)
    found = yield from profile(oracle.space, x, value, noise, 1e-4 * scales, longest)

    lengths, seen = found.lengths / math.sqrt(len(x)), np.isfinite(found.lengths)
    # A start of 0 says nothing, so there the measurement has the last word.
    factor = np.where(x == 0, 1.0, PLAUSIBLE)
    lengths = np.where(x == 0, lengths, np.minimum(lengths, BELIEVED * found.probed + scales))
    is_off = (lengths > factor * scales) | (lengths < scales / factor)
    grown = np.flatnonzero(seen & is_off & (lengths > longest) & ~hints.sure)
    seen[grown] = yield from _have_effect(state.space, x, value, found.level, lengths, grown)
    scales = np.where(seen & is_off, lengths, np.where(seen, scales, longest))
    boxed = widths <= GUARD * np.maximum(scales, np.where(seen, lengths, 0))
    scales = np.where(hints.sure, hints.scales, np.where(boxed, widths, scales))
    state.scales.first = state.scales.now = scales
    oracle.step_rule = found.step_rule(x, noise, scales, oracle.step_rule.is_central)


def learn_scales(state: SearchState, end: Descent, curvatures: Array, seen: Mask) -> Steps[None]:
    """Widen each scale to the way that its variable has come, and even them out by curvature."""
    scales, sure = state.scales, state.hints.sure
    scales.are_learned = True
    travelled = np.where(seen, np.abs(end.x - state.space.start), 0)
    scales.now = np.where(sure, scales.now, np.maximum(scales.now, travelled))
    if seen.sum() > 1:
        natural = 1 / np.sqrt(curvatures)
        typical = math.exp(np.median(np.log(scales.now / natural)[seen]))
        narrowed = np.minimum(scales.now, math.sqrt(PLAUSIBLE) * typical * natural)
        scales.now = np.where(seen & (narrowed > 0), narrowed, scales.now)
        # A start may be small by chance, as an atom's coordinate is. Its scale is then widened,
        # within limits.
        even = np.minimum(typical * natural, scales.first.max())
        is_chance = (even > scales.now) & (typical * natural < PLAUSIBLE * scales.now)
        is_small = seen & ~sure & ~scales.boxed & is_chance
        scales.first = np.where(is_small, np.maximum(even, scales.first), scales.first)
        scales.now = np.where(is_small, even, scales.now)
    if (unsure := ~scales.boxed).any():
        direction = scales.now * unsure * state.rng.choice([-1.0, 1.0], len(unsure))
        # Scales that lie within one basin would let no move see another.
        if (size := (yield from _basin_size(state.region_at(end.x), end, direction))) > 1:
            factors = np.where(unsure, 10 * size, 1.0)
            scales.now, scales.first = factors * scales.now, factors * scales.first


def _have_effect(
    space: Space, x: Array, value: float, level: float, lengths: Array, axes: NDArray[np.intp]
) -> Steps[Mask]:
    """Mark the axes along which f does change over these lengths.

    Beside one huge term, such as two atoms that overlap, all other variables seem to be slow.
    """
    sides = np.array(two_sides(space, x, lengths))[:, axes]
    values = yield from values_along_axes(x, np.tile(axes, 2), sides.ravel())
    return np.abs(values.reshape(2, -1) - value).max(axis=0) > level / max(1e3, 10 * len(x))


def _look_even(gradient: Array | None, scales: Array) -> bool:
    if gradient is None or len(gradient) <= ALWAYS_PROBED:
        return False
    effects = np.abs(gradient * scales)
    return bool(effects.max() < GUARD**2 * np.quantile(effects, 0.02))


def _basin_size(space: Space, end: Descent, direction: Array) -> Steps[float]:
    """Return how many times `direction` a minimum's parabola holds, or 0 if it always does."""
    last, both_ways = None, np.array([direction, -direction])
    for size in 0.01 * 3.0 ** np.arange(14):
        values = (yield space.clip(end.x + size * both_ways), VALUE)[0]
        curvature = (values.mean() - end.value) / size**2
        if last is not None and not abs(curvature / last - 1) < 0.1:
            return size / 3
        last = curvature
    return 0.0

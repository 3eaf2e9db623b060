"""Each variable's scale: from σ₀, the bounds and the start's size, and then from f itself."""

import math

import numpy as np

from nlqn.driver.steps import VALUE, Steps
from nlqn.inputs.space import EPS, Array, Mask, Space, half_widths
from nlqn.local.differences import Differences
from nlqn.local.oracle import Oracle
from nlqn.local.probes import Profile, measure_noise, profile

GUARD = 1e3  # A box this many times wider than all else that is known is no scale.
PLAUSIBLE = 300.0  # A hint stands unless f disagrees by more than this factor.
PROBE, NOISE_PROBE = 1e-4, 1e-13  # In units of the hints.
BELIEVED = 100.0  # A length is believed up to this many times the probe that showed it.
ALWAYS_PROBED = 200  # Variables. Above, a gradient must show that the hints are uneven.
UNEVEN = 1e6
BASIN_RUNGS, BASIN_STRIDE, FIRST_RUNG = 14, 3.0, 0.01


class Hints:
    """What the arguments say about the scales of the free variables."""

    def __init__(self, x0: Array, sigma0: Array | None, lower: Array, upper: Array) -> None:
        free, start = lower < upper, np.clip(x0, lower, upper)
        self.widths = widths = half_widths(start, lower, upper, sigma0)[free]
        size, self.are_given = np.abs(start[free]), sigma0 is not None
        if sigma0 is None:
            self.sure = widths <= GUARD * size
            self.scales = np.where(
                self.sure, widths, np.where(size > 0, size, np.minimum(widths, 1))
            )
        else:
            self.sure = np.ones(len(size), dtype=bool)
            self.scales = sigma0[free] if sigma0.ndim else _in_proportion(float(sigma0), widths)
        longest = np.append(self.scales, widths[np.isfinite(widths)]).max(initial=1.0)
        self.space = Space(x0, lower, upper, float(longest))


def _in_proportion(sigma0: float, widths: Array) -> Array:
    boxed = widths <= GUARD * sigma0
    return sigma0 * np.where(boxed, widths / widths[boxed].max(initial=0.0), 1.0)


def measure_scales(
    oracle: Oracle, hints: Hints, x: Array, value: float, gradient: Array | None
) -> Steps[Array]:
    """Check the hints with a few values around x, and set the steps of differences."""
    space, scales = oracle.space, hints.scales
    if oracle.is_exact and (hints.sure.all() or _look_even(gradient, scales)):
        return np.where(hints.are_given | ~_is_box(hints.widths, scales), scales, hints.widths)
    noise = EPS * abs(value)
    if not oracle.is_exact:
        noise = yield from measure_noise(space, x, value, NOISE_PROBE * scales)
    longest = np.where(hints.sure, scales, np.maximum(scales, 1.0))
    longest = np.where(np.isfinite(hints.widths), np.maximum(longest, hints.widths / 100), longest)
    found = yield from profile(space, x, value, noise, PROBE * scales, longest)

    lengths, seen = found.lengths / math.sqrt(space.n), np.isfinite(found.lengths)
    # A start of 0 says nothing, so there the measurement has the last word.
    slack = np.where(x == 0, 1.0, PLAUSIBLE)
    lengths = np.where(x == 0, lengths, np.minimum(lengths, BELIEVED * found.probed + scales))
    is_off = (lengths > slack * scales) | (lengths < scales / slack)
    scales = np.where(seen & is_off, lengths, np.where(seen, scales, longest))
    boxed = _is_box(hints.widths, np.maximum(scales, np.where(seen, lengths, 0)))
    scales = np.where(hints.sure, hints.scales, np.where(boxed, hints.widths, scales))
    central = oracle.differences.central
    oracle.differences = Differences.measured(x, found, noise, scales, central)
    return scales


def _is_box(widths: Array, scales: Array) -> Mask:
    return widths <= GUARD * scales


def _look_even(gradient: Array | None, scales: Array) -> bool:
    if gradient is None or len(scales) <= ALWAYS_PROBED:
        return False
    effects = np.abs(gradient * scales)
    return bool(effects.max() < UNEVEN * np.quantile(effects, 0.02))


def learned_scales(scales: Array, hints: Hints, x: Array, at_minimum: Profile) -> Array:
    """Widen to the way that a variable has come, and narrow one far stiffer than the rest."""
    seen = np.isfinite(at_minimum.lengths)
    travelled = np.where(seen, np.abs(x - hints.space.start), 0)
    scales = np.where(hints.sure, scales, np.maximum(scales, travelled))
    if seen.sum() < 2:
        return scales
    natural = 1 / np.sqrt(at_minimum.curvatures)
    typical = math.exp(np.median(np.log(scales / natural)[seen]))
    narrowed = np.minimum(scales, math.sqrt(PLAUSIBLE) * typical * natural)
    return np.where(seen & (narrowed > 0), narrowed, scales)


def basin_size(space: Space, x: Array, value: float, direction: Array) -> Steps[float]:
    """Return how many times `direction` a minimum's parabola holds, or 0 if it always does."""
    last = math.nan
    for rung in range(BASIN_RUNGS):
        size = FIRST_RUNG * BASIN_STRIDE**rung
        values = (yield space.clip(x + size * np.array([direction, -direction])), VALUE)[0]
        rise = values.mean() - value
        if rung and not abs(rise / last / BASIN_STRIDE**2 - 1) < 0.1:
            return size / BASIN_STRIDE
        last = rise
    return 0.0

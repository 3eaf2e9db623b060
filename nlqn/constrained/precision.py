"""How precise a constraint's values are, from a few of them around one point."""

from dataclasses import dataclass

import numpy as np

from nlqn.constrained.calls import Caller, excess
from nlqn.core.differences import NOISE_PLACES, scatter, short_line
from nlqn.core.space import EPS, Array, Mask, Space

ASIDE = 0.1  # In units of the scales, as are the spacings.
SPACINGS = (1e-6, 1e-4, 1e-2)  # Each row takes the first at which its values differ.
CLEAR = 20.0  # A change counts from this many times the noise.
MOST_NOISE, MOST_STRETCH = 1e-6, 1e4
VOID = 1e-11  # A row with no slope that is never off by more holds by itself, but for rounding.
GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Precision:
    noise: float = EPS  # As a fraction of what the rows change over `stretch` scales.
    stretch: float = 1.0  # Above 1 where the scales are too short to rise clear of the noise.
    floors: Array | float = 0.0  # Each row's values mean nothing below this.
    is_void: Mask | bool = True  # Marks the rows that have never shown a slope.


def uneven(n: int) -> Array:
    """Return a fixed direction that is special to no constraint. Its entries are ±½ to ±1."""
    places = np.arange(1, n + 1)
    return (1 + places * GOLDEN % 1) / 2 * np.where(places * 2**0.5 % 1 < 0.6, 1, -1)


def beside(space: Space, x: Array, scales: Array) -> Array:
    """A start is often special: at 0, a product shows neither its factors nor its rounding."""
    return space.reflect(x + ASIDE * scales * uneven(space.n))


def measure_precision(
    caller: Caller, space: Space, x: Array, at_x: Array, scales: Array, before: Precision
) -> Precision:
    centre = beside(space, x, scales)
    if np.isnan(at_centre := caller.values(centre)).any():
        centre, at_centre = x, at_x
    slopes, noise = np.abs(at_centre - at_x) / ASIDE, np.zeros(caller.size)
    seen, unsettled = np.array([at_x]), np.isfinite(at_centre)
    is_sloped = np.zeros(caller.size, dtype=bool)
    for spacing in SPACINGS:
        line = short_line(space, centre, spacing * scales * np.abs(uneven(space.n))[::-1])
        values = np.vstack((at_centre, caller.at_rows(line[1:])))
        seen, noise = np.vstack((seen, values)), np.where(unsettled, scatter(values), noise)
        change, is_even = np.abs(values[-1] - values[0]), np.diff(values, axis=0).all(axis=0)
        change *= change > CLEAR * noise
        slopes = np.fmax(slopes, change / spacing / NOISE_PLACES[-1])
        is_sloped |= is_even & (change > 0)
        unsettled &= ~is_even
        if not unsettled.any():
            break
    off = excess(seen, caller.lower, caller.upper).max(axis=0)
    # The line may run along a row's level, so an earlier slope counts too.
    is_void = before.is_void & ~is_sloped & (np.ptp(seen, axis=0) <= VOID) & (off <= VOID)
    slopes, noise = np.nan_to_num(slopes, posinf=0), np.nan_to_num(noise, posinf=0)
    fraction = float((noise / slopes)[~is_void & (slopes > 0)].max(initial=EPS))
    return Precision(
        min(fraction, MOST_NOISE),
        min(max(fraction / MOST_NOISE, 1), MOST_STRETCH),
        CLEAR * np.where(is_void, CLEAR * np.maximum(np.maximum(off, noise), EPS), EPS * slopes),
        is_void,
    )

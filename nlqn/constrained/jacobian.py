"""A constraint's Jacobian by differences, with steps that suit the precision of its values."""

from dataclasses import dataclass

import numpy as np

from nlqn.constrained.calls import Caller, excess
from nlqn.core import differences
from nlqn.core.differences import COMPLEX_STEP, NOISE_PLACES, parabola, probe_axes, scatter
from nlqn.core.requests import with_values_of
from nlqn.core.space import EPS, Array, Mask, Space

# All are set by judgement, as margins over the rounding of singles and doubles.
ASIDE = 0.1  # How far from x the precision is measured, in units of the scales.
# The spacings of those points. Each row uses the first at which its values differ.
SPACINGS = (1e-6, 1e-4, 1e-2)
CLEAR = 20.0  # A change counts if it is this many times the noise.
MOST_NOISE, MOST_STRETCH = 1e-6, 1e4  # Caps on a `Precision`'s two numbers.
# A row that has no slope and is never off by more than this always holds, up to rounding.
VOID = 1e-11
GOLDEN = (5**0.5 - 1) / 2  # Its multiples spread evenly, and never repeat.
COARSE = 1e-12  # With more noise than this, forward differences are too rough.
# A step that spans too much of a curve is shortened, this often and by this factor at most.
TOO_BENT, SHORTENINGS, MOST_SHORTENING = 10.0, 2, 1e-2
# A margin over the noise, and the least relative errors of a row of the Jacobian.
ERROR_MARGIN, ROUGH_ERROR, EXACT_ERROR = 30.0, 1e-6, 1e-9


@dataclass(frozen=True)
class Precision:
    """How precise a constraint's values are, from a few of them around one point."""

    noise: float = EPS  # The noise, as a fraction of what the rows change over `stretch` scales.
    stretch: float = 1.0  # It is above 1 where a change over one scale would drown in the noise.
    floors: Array | float = 0.0  # Each row's values mean nothing below this.
    is_void: Mask | bool = True  # Marks the rows that have never shown a slope.


def uneven(n: int) -> Array:
    """Return a fixed direction that is special to no constraint. Its entries are ±½ to ±1."""
    places = np.arange(1, n + 1)
    return (1 + places * GOLDEN % 1) / 2 * np.where(places * 2**0.5 % 1 < 0.6, 1, -1)


def beside(space: Space, x: Array, scales: Array) -> Array:
    """Return a point near x. A start such as 0 may hide a product's factors and its rounding."""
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
        line = differences.short_line(space, centre, spacing * scales * abs(uneven(space.n))[::-1])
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
    # The line may run along a contour of a row, so a slope that was seen earlier counts too.
    is_void = before.is_void & ~is_sloped & (np.ptp(seen, axis=0) <= VOID) & (off <= VOID)
    slopes, noise = np.nan_to_num(slopes, posinf=0), np.nan_to_num(noise, posinf=0)
    fraction = float((noise / slopes)[~is_void & (slopes > 0)].max(initial=EPS))
    stretch = min(max(fraction / MOST_NOISE, 1), MOST_STRETCH)
    floors = np.where(is_void, CLEAR * np.maximum(np.maximum(off, noise), EPS), EPS * slopes)
    return Precision(min(fraction, MOST_NOISE), stretch, CLEAR * floors, is_void)


@dataclass(frozen=True)
class Differentiator:
    """One constraint's Jacobian, and its error."""

    caller: Caller
    space: Space
    precision: Precision
    wants_accuracy: bool  # It is set where one equality may follow from the others.

    @property
    def is_central(self) -> bool:
        is_rough = self.wants_accuracy or self.precision.noise > COARSE
        return is_rough or self.caller.part.jac == "3-point"

    def error(self, jacobian: Array) -> float:
        """Return a bound on the error of the Jacobian's rows, as a fraction of their length."""
        part, noise = self.caller.part, self.precision.noise
        if not (callable(part.jac) or part.jac == "cs"):
            return max(ERROR_MARGIN * noise ** (2 / 3 if self.is_central else 1 / 2), ROUGH_ERROR)
        is_single = (jacobian.astype(np.float32) == jacobian).all()
        return ROUGH_ERROR if is_single or noise > COARSE else EXACT_ERROR

    def jacobian(self, x: Array, values: Array, scales: Array) -> Array:
        caller, part = self.caller, self.caller.part
        if callable(part.jac):
            return caller.given_jacobian(x)
        if part.relative_steps is not None:
            sizes = np.maximum(np.abs(x), np.minimum(scales, 1))
            steps = part.relative_steps[self.space.free] * sizes
        else:
            steps = COMPLEX_STEP * scales
        if part.jac == "cs":
            return with_values_of(caller.at_rows, differences.complex_step(x, steps))
        if part.relative_steps is not None:
            return self._differences(x, values, steps)[0]

        # These balance truncation against noise (Gill, Murray and Wright, 1981, Section 8.6).
        lengths = np.maximum(self.precision.stretch * scales, 0.1 * np.abs(x - self.space.start))
        noise = np.maximum(self.precision.noise, EPS * np.abs(x) / lengths)
        fractions = noise ** (1 / 3 if self.is_central else 1 / 2)
        jacobian, bends = self._differences(x, values, steps := fractions * lengths)
        # The scale of a wide box may be far longer than a row's curves. Central steps show that,
        # and are then shortened.
        for _ in range(SHORTENINGS):
            if not (worst := bends.max(initial=0)) > TOO_BENT * fractions.max():
                break
            steps = steps * max(fractions.max() / worst, MOST_SHORTENING)
            finer, finer_bends = self._differences(x, values, steps)
            is_better = finer_bends < bends / 2
            jacobian[is_better], bends = finer[is_better], np.where(is_better, finer_bends, 0)
        return jacobian

    def _differences(self, x: Array, values: Array, steps: Array) -> tuple[Array, Array]:
        """Return the Jacobian, and each row's second differences over its first."""
        probes = probe_axes(self.space, x, values, steps, self.is_central)
        stencil = with_values_of(self.caller.at_rows, probes)
        offsets, changes = stencil.offsets[:, None], stencil.changes()
        slopes, curvatures = np.nan_to_num(parabola(offsets, changes), posinf=0, neginf=0)
        off = excess(values, self.caller.lower, self.caller.upper)
        largest = np.fmax.reduce(np.abs(changes), axis=(0, 2))
        slopes[np.fmax(largest, off) <= self.precision.floors] = 0
        first = np.hypot.reduce(slopes * offsets[0], axis=1)
        second = np.hypot.reduce(curvatures * offsets[0] ** 2 / 2, axis=1)
        return slopes, np.where(first > 0, second / first, 0)

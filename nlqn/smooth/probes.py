"""What a few values around one point tell: their noise, and each variable's slope and curvature."""

from dataclasses import dataclass

import numpy as np

from nlqn.core.differences import parabola, scatter, short_line, two_sides, values_along_axes
from nlqn.core.oracle import StepRule
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import EPS, Array, Space

# Set by judgement.
# How many lines are tried to find the noise, and the factor between their lengths.
NOISE_RUNGS, NOISE_LADDER = 5, 300.0
ROUNDS = 12
LONGEST_STEP = 1e-2  # The longest step of a difference, in units of the scales.
BELIEVED = 100.0  # A length is believed up to this many times the probe that showed it.
# A probe should change f by this fraction of its level: enough to see, and still local.
LEAST_AT_ONCE, LEAST_CHANGE, AIMED_CHANGE, MOST_CHANGE = 1e-7, 1e-4, 1e-3, 1e-2
NOISE_MARGIN = 1e6  # The level is at least this many times the noise.
FASTEST_GROWTH, FASTEST_SHRINK = 1e4, 1e-3


def measure_noise(space: Space, x: Array, value: float, spacing: Array) -> Steps[float]:
    """Return the scatter of f on a short line.

    The line grows until f changes along it, as it must for single precision to show.
    """
    spacing = np.maximum(spacing, 100 * np.spacing(np.abs(x)))
    for _ in range(NOISE_RUNGS):
        line = short_line(space, x, spacing)[1:]
        if (first := (yield line[0], VALUE)[0]) != value:
            changes = np.array([value, first, *(yield line[1:], VALUE)[0]]) - value
            if not np.isfinite(changes).all():
                break
            return max(float(scatter(changes)), EPS * abs(value))
        spacing = spacing * NOISE_LADDER
    return EPS * abs(value)


@dataclass(frozen=True)
class Profile:
    """f along each axis through a point."""

    level: float  # A change of f that counts as large there.
    lengths: Array  # How far each variable goes for such a change; inf if f ignores it.
    probed: Array  # How far its last probe went.
    curvatures: Array  # Their absolute values, and at least what noise could hide.
    lowest_x: Array  # The lowest probe, or the point itself.
    lowest_value: float

    def step_rule(self, x: Array, noise: float, scales: Array, is_central: bool) -> StepRule:
        relative = max(noise / self.level, EPS) if self.level else EPS
        lengths = np.where(np.isfinite(self.lengths), self.lengths, scales)
        longest = LONGEST_STEP * scales / relative ** (1 / 3)
        return StepRule(x, np.minimum(lengths, longest), relative, is_central)


def profile(
    space: Space, x: Array, value: float, noise: float, steps: Array, longest: Array
) -> Steps[Profile]:
    """Probe each axis twice, from `steps`, until the probes are neither lost in noise nor far.

    A variable that changes nothing is given up at `longest`.
    """
    level = max(abs(value), NOISE_MARGIN * noise) if value else 0.0
    offsets, changes = np.zeros((2, 2, space.n))
    too_short, too_long = np.zeros(space.n), np.full(space.n, np.inf)
    unsettled, was_whole = np.ones(space.n, dtype=bool), np.zeros(space.n, dtype=bool)
    lowest_x, lowest_value = x, value
    for attempt in range(ROUNDS):
        axes = np.flatnonzero(unsettled)
        sides = np.array(two_sides(space, x, steps, 0.5))[:, axes]
        values = yield from values_along_axes(x, np.tile(axes, 2), sides.ravel())
        offsets[:, axes], changes[:, axes] = sides - x[axes], values.reshape(2, -1) - value
        if values[best := values.argmin()] < lowest_value:
            lowest_x, lowest_value = x.copy(), float(values[best])
            lowest_x[axes[best % len(axes)]] = sides.flat[best]

        taken = np.abs(offsets[0])
        # x may lie on the edge of f's domain. But a probe that has grown past an edge is too long.
        change = np.where(np.isfinite(changes), np.abs(changes), -1).max(axis=0)
        is_whole = np.isfinite(changes).all(axis=0)
        change[(change < 0) | (was_whole & ~is_whole)] = np.inf
        was_whole |= is_whole
        if level == 0:  # f is 0 here, so the probes themselves must say what is large.
            level = float(np.median(np.nan_to_num(change, posinf=0))) / AIMED_CHANGE
            level = max(level, NOISE_MARGIN * noise)
        # If the changes are equal at unequal distances, both probes lie on a plateau beyond the
        # feature.
        saturated = (np.abs(changes[0] - changes[1]) < 0.01 * change) & (change > 100 * noise)
        is_long = (change > MOST_CHANGE * level) | saturated
        least = LEAST_CHANGE if attempt else max(LEAST_AT_ONCE, 10 * noise / (level or 1))
        is_short = ~is_long & (change <= least * level)
        too_long = np.where(is_long, taken, too_long)
        too_short = np.where(is_short, taken, too_short)

        # This factor is exact for a parabola, and cautious for a line.
        factor = np.sqrt(np.nan_to_num(AIMED_CHANGE * level / change, nan=np.inf))
        factor = np.clip(np.where(saturated, 0, factor), FASTEST_SHRINK, FASTEST_GROWTH)
        ignored = change <= 4 * max(noise, EPS * abs(value))
        leap = np.clip(FASTEST_GROWTH * taken, np.sqrt(taken * longest) / 100, longest)
        steps = np.where(ignored, leap, taken * factor)
        outside = (steps <= too_short) | (steps >= too_long)
        steps = np.where(outside & (too_long < np.inf), np.sqrt(too_short * too_long), steps)
        following = np.abs(two_sides(space, x, steps, 0.5)[0] - x)
        can_move = np.where(is_long, following < taken / 1.5, following > 1.5 * taken)
        unsettled &= (is_long | is_short) & can_move
        if not unsettled.any():
            break

    slopes, curvatures = parabola(offsets, changes)
    hidden = 8 * max(noise, EPS * abs(value)) / taken**2
    curvatures = np.maximum(np.nan_to_num(np.abs(curvatures), posinf=0), hidden)
    lengths = np.minimum(level / np.abs(slopes), np.sqrt(2 * level / curvatures))
    lengths[ignored | ~(lengths > 0)] = np.inf
    return Profile(level, lengths, taken, curvatures, lowest_x, lowest_value)

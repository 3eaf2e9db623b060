"""Jacobians by differences.

Quick ones take steps in proportion to x. A careful one tries several steps for each variable,
which also finds limits for the quick ones: x may be a date or 0, and the model single precision.
"""

import math
import statistics
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.differences import COMPLEX_STEP, complex_step, probe_axes, two_sides
from nlqn.core.requests import with_values_of
from nlqn.core.space import EPS, Array, Mask, Space
from nlqn.fitting.linear import USELESS, Estimate, linear_parameters
from nlqn.fitting.weak_directions import Site, resolve

FORWARD, CENTRAL = EPS**0.5, EPS ** (1 / 3)  # Relative steps that balance truncation and rounding.
# The rest are set by judgement.
LEAST_SIZE = 0.01  # A variable near 0 counts as this fraction of its scale.
# The longest step, relative to the greatest of a variable's size, its scale and 1.
LONGEST_STEP = 0.01
RUNG, MOST_RUNGS = 20.0, 10  # The factor between two steps that are tried, and their number.
UNEVEN = 0.7  # The second step over the first, so that their roundings cannot agree.
# The relative errors at which a column is as good as can be, and good enough.
FINE, FAIR = 1e-8, 1e-4
ROUGH = 1e-6  # A column with a larger error may be spoilt by jumps.
SPOILT = 0.03  # A column that differs by this share from what long steps give is spoilt.
# Steps that reach across such jumps, relative to a variable's size.
WIDE_STEPS = np.array([0.01, 0.02, 0.04, 0.08])
STRAIGHT = 1e-7  # The relative difference of two slopes that are the same.
EXACT = 1e-11  # The error of a linear parameter's column, at most.


class Probe(NamedTuple):
    """An estimate of one column, from a step to each side."""

    step: float
    slope: Array
    # The relative difference of the two sides' slopes, which is step · bend + noise / step.
    misfit: float
    change: float


@dataclass
class Differentiator:
    """Chooses the steps of differences, and remembers their limits."""

    space: Space
    scales: Array
    scheme: str
    relative_steps: Array | None  # If the user gives steps, no others are tried.

    def __post_init__(self) -> None:
        self._fraction = CENTRAL if self.scheme == "3-point" else FORWARD
        self.forget_limits()

    def forget_limits(self) -> None:
        self.limits = np.repeat([[0.0], [np.inf]], self.space.n, axis=1)

    @property
    def is_linear(self) -> Mask:
        return linear_parameters(self.limits)

    def quick(self, site: Site) -> Estimate:
        (at, x, residuals), n, is_central = site, len(site.x), self.scheme == "3-point"
        if self.scheme == "cs":
            jacobian = with_values_of(at, complex_step(x, COMPLEX_STEP * self._sizes(x)))
            return Estimate(jacobian, np.full(n, EPS))
        errors = np.full(n, CENTRAL**2 if is_central else FORWARD)
        if self.relative_steps is not None:
            steps = self.relative_steps * np.where(x, np.abs(x), 1)
            return Estimate(self.with_steps(site, steps), errors)
        is_linear, steps = self.is_linear, self.first_steps(x)
        jacobian = self.with_steps(site, steps)
        norms = column_norms(jacobian)
        noise = EPS * magnitude(norms, x, residuals)
        is_lost = noise > norms * steps * np.where(is_linear, EXACT, FAIR / 10)
        for axis in is_lost.nonzero()[0]:
            if is_linear[axis]:
                longest = max(steps[axis] / EPS, self.limits[1, axis])
                step = noise / EPS / norms[axis] if norms[axis] else longest
            elif (step := self._steps(self._sizes(x))[axis]) <= RUNG * steps[axis]:
                continue
            point = x.copy()
            point[axis] = two_sides(self.space, x, np.full(n, step))[0][axis]
            slope = (at(point[None])[0] - residuals) / (point[axis] - x[axis])
            if (norm := dnrm2(slope)) < math.inf:
                jacobian[:, axis], norms[axis] = slope, norm
                steps[axis] = abs(point[axis] - x[axis])
        return Estimate(jacobian, np.where(is_linear, np.fmin(noise / (norms * steps), 1), errors))

    def first_steps(self, x: Array) -> Array:
        """Return steps in proportion to each variable. `quick` lengthens those lost in rounding."""
        own, sizes = np.abs(x), self._sizes(x)
        steps = self._steps(np.where(x, np.minimum(own, sizes), sizes))
        return np.where(self.is_linear, np.where(x, own, self.limits[1]), steps)

    def as_scipy(self, site: Site, is_minpack: bool) -> Estimate:
        if self.scheme == "cs" or self.relative_steps is not None:
            return self.quick(site)
        sizes = np.abs(site.x)
        sizes = np.where(sizes, sizes, 1) if is_minpack else np.maximum(sizes, 1)
        return Estimate(self.with_steps(site, self._fraction * sizes), np.ones(len(sizes)))

    def with_steps(self, site: Site, steps: Array) -> Array:
        is_central = self.scheme == "3-point"
        probes = probe_axes(self.space, site.x, site.residuals, steps, is_central)
        offsets, columns, axes, second = with_values_of(site.at, probes)
        # In place and a column at a time, as a Jacobian may take much of the memory.
        columns /= offsets[0, :, None]
        for axis, change in zip(axes, second, strict=True):
            slope = change / offsets[1, axis]
            # The first step has left the model's domain.
            if not math.isfinite(columns[axis].sum()):
                columns[axis] = slope
            elif np.isfinite(slope).all():
                columns[axis] = _at_zero(columns[axis], slope, offsets[:, axis])
        # The copy frees the memory of the second steps.
        return (columns.copy() if is_central else columns).T

    def careful(self, site: Site, norms: Array) -> Estimate:
        """Return a Jacobian with a checked step for each column. `norms` estimate their lengths."""
        _, x, residuals = site
        columns, (errors, noises) = np.empty((len(x), len(residuals))), np.zeros((2, len(x)))
        self.limits, size, is_rough = self.limits.copy(), magnitude(norms, x, residuals), False
        for axis in range(len(x)):
            if self.is_linear[axis]:
                step = size / norms[axis] if 0 < norms[axis] < math.inf else self.limits[1, axis]
                # Rounded to a power of 2, the step is the same in a resumed run, whose norms differ
                # a little.
                step = 2.0 ** np.ceil(np.log2(max(step, abs(x[axis]))))
                line = self._probe(site, axis, step)
                if line.misfit <= STRAIGHT or not line.change:
                    columns[axis], errors[axis] = line.slope, min(max(line.misfit, EPS), 1)
                    continue
                self.limits[:, axis] = 0, math.inf
            columns[axis], errors[axis], noises[axis] = self._column(site, axis)
            if errors[axis] > ROUGH and (wide := self._across_jumps(site, axis)):
                slope, error = wide
                miss = max(dnrm2(columns[axis] - slope) / dnrm2(slope), errors[axis])
                if not miss <= max(error, SPOILT):
                    columns[axis], errors[axis], is_rough = slope, error, True
        norms = np.hypot.reduce(columns, axis=1)
        # The median is taken, since a single column may mistake a kink for noise, or see too
        # little.
        seen = [noise for noise in (noises * norms)[~self.is_linear] if noise < math.inf] or [0.0]
        rounding = statistics.median(seen) / np.abs(norms * x).max()
        if self.relative_steps is None and not is_rough:
            errors = resolve(self.space, site, columns, errors, self._sizes(x))
            # The errors are relative to the columns, which may have shrunk to nothing.
            errors = np.fmin(errors * norms / np.hypot.reduce(columns, axis=1), USELESS)
        return Estimate(columns.T, errors, float(rounding) if rounding < FAIR else EPS)

    def _column(self, site: Site, axis: int) -> tuple[Array, float, float]:
        """Climb a ladder of steps, until one's error is known to be small or can shrink no more.

        Return its slope and error, and the step that changes the residuals as much as noise does.
        """

        (_, x, residuals), size, probe = site, abs(site.x[axis]), partial(self._probe, site, axis)
        if self.relative_steps is not None:
            only = probe(self.relative_steps[axis] * (size or 1))
            return only.slope, FINE, 0.0
        longest = LONGEST_STEP * max(size, self.scales[axis], 1, self.limits[0, axis] / FORWARD)
        longest = min(longest, (self.space.upper[axis] - self.space.lower[axis]) / 2)
        # A scan may have taken a parameter many decades below its scale.
        is_tiny = 0 < size < FORWARD * self.scales[axis]
        step = min(CENTRAL * (size if is_tiny else self._sizes(x)[axis]), longest)
        probes = [probe(step / RUNG**2), probe(step)]
        for rungs_left in reversed(range(MOST_RUNGS)):
            bend = min(p.misfit / p.step for p in probes)
            noise = min(p.misfit * p.step for p in probes)
            errors = [np.square(p.step * bend) + noise / p.step for p in probes]
            best, straightest = int(np.argmin(errors)), min(probes, key=lambda p: p.misfit)
            if straightest.misfit == math.inf:  # All are lost in rounding, or all are too long.
                is_short = probes[0].change <= FAIR * dnrm2(residuals)
                is_long, best = not is_short, len(probes) - 1
            else:
                is_long = straightest is probes[0] and probes[0].misfit > FAIR**1.5
                is_short = best == len(probes) - 1
            if errors[best] <= FINE or not rungs_left:
                break
            # A variable with a visible effect needs no step beyond its own size, where the model
            # may be invalid.
            if probes[-1].change > 10 * FAIR * dnrm2(residuals):
                longest = min(longest, max(LONGEST_STEP * max(size, self.scales[axis]), step))
            if is_long and probes[0].step > RUNG * np.spacing(size):
                probes.insert(0, probe(probes[0].step / RUNG))
            elif is_short and probes[-1].step < longest:
                leap = RUNG if probes[-1].change else RUNG**3
                probes.append(probe(min(probes[-1].step * leap, longest)))
            else:
                break
        if straightest.misfit < math.inf:
            balanced = math.sqrt(noise / bend) if bend else straightest.step
            shortest = min(10 * noise / FAIR, balanced)
            self.limits[:, axis] = shortest, max(FAIR / max(bend, FAIR / longest), balanced)
        elif not probes[0].change:  # It is flat up to a jump, as in the place of a step.
            best = 0
        return probes[best].slope, min(errors[best], USELESS), noise

    def _across_jumps(self, site: Site, axis: int) -> tuple[Array, float] | None:
        """Return the slope over a few percent of x and its error, if two such steps agree.

        An adaptive integrator's result has small jumps, which spoil every shorter step.
        """
        steps = WIDE_STEPS * self._sizes(site.x)[axis]
        slopes = np.array([self._probe(site, axis, step).slope for step in steps])
        errors = column_norms(np.diff(slopes, axis=0).T) / column_norms(slopes[1:].T)
        best = np.nan_to_num(errors, nan=np.inf).argmin()
        return (slopes[best : best + 2].mean(0), errors[best]) if errors[best] < USELESS else None

    def _probe(self, site: Site, axis: int, step: float) -> Probe:
        (at, x, residuals), points = site, np.array([site.x, site.x])
        points[:, axis] = np.array(two_sides(self.space, x, np.full(len(x), step), UNEVEN))[:, axis]
        offsets = points[:, axis] - x[axis]
        slopes = [(moved - residuals) / h for moved, h in zip(at(points), offsets, strict=True)]
        if len(finite := [slope for slope in slopes if np.isfinite(slope).all()]) < 2:
            # At the edge of the model's domain, so take a second step on the side that is left.
            if not finite:
                return Probe(step, slopes[0], math.inf, math.inf)
            offsets = offsets[int(finite[0] is slopes[1])] * np.array([1, UNEVEN])
            points[1, axis] = x[axis] + offsets[1]
            (moved,) = at(points[1:])
            slopes = [finite[0], (moved - residuals) / (points[1, axis] - x[axis])]
        slope = _at_zero(slopes[0], slopes[1], offsets)
        size, gap = dnrm2(slope), dnrm2(slopes[0] - slopes[1])
        misfit = gap / size if gap < USELESS * size else math.inf
        return Probe(step, slope, misfit, size * step)

    def _steps(self, sizes: Array) -> Array:
        steps = self._fraction * sizes
        return np.minimum(np.maximum(steps, self.limits[0]), self.limits[1])

    def _sizes(self, x: Array) -> Array:
        widths = self.space.upper - self.space.lower
        return np.maximum(np.minimum(np.abs(x), widths), LEAST_SIZE * self.scales)


def column_norms(matrix: Array) -> Array:
    return np.array([dnrm2(column) for column in matrix.T])


def magnitude(norms: Array, x: Array, residuals: Array) -> float:
    """Return the length of the largest term in the residuals, whose rounding they share."""
    return float(np.fmax.reduce(norms * np.abs(x), initial=dnrm2(residuals)))


def _at_zero(first: Array, second: Array, offsets: Array) -> Array:
    """Return the slope of the parabola that has these mean slopes over the two offsets."""
    return first - (first - second) * (offsets[0] / (offsets[0] - offsets[1]))

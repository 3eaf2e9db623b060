"""The values that the data suggest for a parameter. Nothing says what it means, so all are tried.

The counts and shares here are set by judgement.
"""

import numpy as np

from nlqn.core.space import Array
from nlqn.fitting.analysis import PEAKS, Analysis
from nlqn.fitting.linear import LinearModel, Pattern
from nlqn.search.move import View

NEAR, FAR = 2.5, 36.0  # The decades to try around a size: usually, and where the model is flat.
FLIPPED = 0.1  # The share of those values that get the other sign.
NEIGHBOURS = np.array([-8, -5, -3, -2, -1, 1, 2, 3, 5, 8])  # Where a step is moved to, in points.
HARMONICS = np.array([1 / 2, 2])  # The highest peak may be a harmonic, or the model's a square.
JOINT = 32  # The points at which other parameters change too.


def anywhere(view: View, x: Array, count: int, decades: float, flipped: float = FLIPPED) -> Array:
    """Return points that need no data: across a box, or by decades around x and the guess."""
    space, rng, shape = view.space, view.rng, (count, len(x))
    shares = (rng.random(shape).argsort(axis=0) + rng.random(shape)) / count
    sizes = np.where(rng.random(shape) < 0.5, x, space.start)
    signs = np.where((rng.random(shape) < flipped) & (space.lower < 0) & (space.upper > 0), -1, 1)
    # The cube puts half of the values within an eighth of the range.
    factors = signs * 10 ** (decades * (2 * shares - 1) ** (3 if decades == NEAR else 1))
    in_box = space.lower * (1 - shares) + space.upper * shares
    return np.where(view.boxed, in_box, np.where(sizes, sizes, view.first_scales) * factors)


class Candidates:
    """Makes the points of one scan, which moves one parameter of a fit."""

    def __init__(self, view: View, analysis: Analysis, fit: LinearModel, index: int) -> None:
        self._view, self._analysis, self._fit, self._index = view, analysis, fit, index
        self._rng, self._is_scanned = view.rng, np.arange(len(fit.x)) == index
        # With an amplitude on its bound of 0, no other parameter of its term has any effect.
        inwards = 1.0 * (fit.x <= view.space.lower) - (fit.x >= view.space.upper)
        self._x = fit.x + inwards * view.first_scales / 2 * fit.is_lost.any()
        if analysis.axes:
            self._axis = analysis.axes[view.rng.integers(len(analysis.axes))]
            self._windows, self._frequencies = analysis.features(fit, self._axis, index)

    def groups(self) -> list[Array]:
        """Return points as rows, in groups that each give the parameter another meaning."""
        view, fit = self._view, self._fit
        reach = (12, NEAR) if fit.has_full_rank else (48, FAR)
        values = [self._periods(), self._places(), self._widths()] if self._analysis.axes else []
        values.append(anywhere(view, self._x, *reach)[:, self._index])
        groups = [np.where(self._is_scanned, each[:, None], self._x) for each in values]
        groups += [self._jointly()] if np.count_nonzero(~fit.is_linear) > 1 else []
        is_step = fit.is_lost[self._index] and fit.pattern is not Pattern.UNEXPLAINED
        groups += [self._nudged()] if is_step and self._analysis.axes else []
        # A point that leaves the region would pile up on its edge, where it means nothing.
        return [each[(view.space.clip(each) == each).all(axis=1)] for each in groups]

    def _places(self) -> Array:
        """Return the windows' middles and ends, places all along x, and those next to a step."""
        x, (first, last), count = self._axis.x, self._windows.T, 8
        along = (np.arange(count) + self._rng.random()) * len(x) / count
        gaps = [first, last + 1, (first + last + 1) // 2, along.astype(int)]
        if self._fit.is_lost[self._index]:
            gaps.append(np.searchsorted(x, self._x[self._index]) + NEIGHBOURS)
        return self._between(np.unique(np.concatenate(gaps)))

    def _periods(self) -> Array:
        """Return each frequency as a rate and as a period, with and without 2π.

        It is also tried a little off, in case the model's phase hides it. The first four values
        are those of the parameter's own oscillation.
        """
        span, found = self._axis.span, self._frequencies
        found = np.unique(found[found * span > 1])
        off = self._rng.uniform(0.1, 0.3, len(found)) * self._rng.choice([-1, 1]) / span
        own, harmonics = self._frequencies[PEAKS], self._frequencies[0] * HARMONICS
        found = np.concatenate(([own], found[found != own], harmonics, found + off))
        return (np.outer(found, [1, 2 * np.pi] * 2) ** [1, 1, -1, -1]).ravel()

    def _widths(self) -> Array:
        """Return lengths from the spacing to the span, and their inverses as rates."""
        shares = (np.arange(6) + self._rng.random()) / 6
        widths = self._axis.span * (self._axis.spacing / self._axis.span) ** shares
        return np.append(widths, 1 / widths)

    def _nudged(self) -> Array:
        """Move by a few points, with other parameters of no slope: a pulse's edge may need two."""
        rng, shape = self._rng, (JOINT, len(self._x))
        offsets = rng.normal(0, self._axis.span / len(self._axis.x), shape)
        is_moved = self._is_scanned | (self._fit.is_lost & (rng.random(shape) < 0.7))
        return self._x + offsets * is_moved * rng.choice([1, 3], (JOINT, 1))

    def _jointly(self) -> Array:
        """Change a few parameters at once, since a term outside the data needs place and width.

        They are likely of one term if they act on the same points, and stand near each other.
        """
        rng, fit, view, shape = self._rng, self._fit, self._view, (JOINT, len(self._x))
        places = np.cumsum(~fit.is_linear)
        overlaps = self._analysis.overlaps(fit, self._index) ** 4 + 0.01
        weights = ~fit.is_linear * overlaps / np.maximum(np.abs(places - places[self._index]), 1)
        weights[self._index] = 0
        chances = rng.choice([1, 1, 2, 3], (JOINT, 1)) * weights / weights.sum()
        values = anywhere(view, self._x, JOINT, NEAR)
        values = np.where(rng.random(shape) < 0.3, view.space.start, values)
        if self._analysis.axes:
            found = self._of_windows()
            values = np.where(
                (rng.random(shape) < 0.85) & (view.space.clip(found) == found), found, values
            )
        is_changed = self._is_scanned | (rng.random(shape) < chances)
        return np.where(is_changed & (view.space.clip(values) == values), values, self._x)

    def _of_windows(self) -> Array:
        """Give the parameter a window's place, and each other one its width or another place."""
        rng, axis, ones = self._rng, self._axis, np.ones(JOINT)
        first, last = self._windows[(rng.geometric(0.5, JOINT) - 1) % len(self._windows)].T
        left, right = self._between(first), self._between(last + 1)
        middles = list(self._analysis.rows[:, axis.order[(first + last) // 2]])
        width = np.maximum(right - left, axis.spacing) * rng.lognormal(-0.7, 0.5, JOINT)
        others = [width, width, width, 1 / width, width**2, right, ones / self._frequencies[0]]
        others += [ones * self._analysis.height, *middles * 2 * (len(middles) > 1)]
        own, other = (
            np.take_along_axis(each, rng.integers(each.shape[1], size=(JOINT, len(self._x))), 1)
            for each in (np.transpose([left, *middles * 2]), np.transpose(others))
        )
        return np.where(self._is_scanned, own, other)

    def _between(self, gaps: Array) -> Array:
        """Return the place just before each of these points, where no step can touch one."""
        return self._axis.x.take([gaps - 1, gaps], mode="clip").mean(axis=0)

"""The values that the data suggest for a parameter. Nothing says what it means, so all are tried.

The counts and shares here are set by judgement.
"""

import numpy as np

from nlqn.core.space import Array
from nlqn.fitting.analysis import Analysis
from nlqn.fitting.linear import LinearModel
from nlqn.search.move import View

NEAR, FAR = 2.5, 36.0  # The decades to try around a size: usually, and where the model is flat.
FEW, MANY = 12, 48  # The count of those values: usually, and where the data suggest less.
NEIGHBOURS = np.array([-8, -5, -3, -2, -1, 1, 2, 3, 5, 8])  # Where a step is moved to, in points.
HARMONICS = np.array([1 / 2, 2])  # The highest peak may be a harmonic, or the model's a square.
JOINT = 32  # The points at which other parameters change too.


def anywhere(view: View, x: Array, count: int, decades: float, flipped: float = 0.1) -> Array:
    """Return points that need no data: across a box, or by decades around x and the guess.

    `flipped` is the share that get the other sign.
    """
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
        # One that has run away with its term's tail would overflow once the term is back.
        self._x = np.where(np.abs(self._x) < 10 ** (2 * FAR), self._x, view.space.start)
        self._axis = axis = analysis.axes[view.rng.integers(len(analysis.axes))]
        ends, self._frequencies, self._own, self._overlaps = analysis.features(fit, axis, index)
        self._windows = ends.reshape(-1, 2).astype(int)

    def groups(self) -> list[Array]:
        """Return points as rows, in groups that each give the parameter another meaning."""
        view, fit, axis = self._view, self._fit, self._axis
        reach = [(NEAR, FEW if self._analysis.has_x else MANY)]
        reach += [(FAR, MANY), (FAR / 5, MANY // 2)] * (not fit.has_full_rank)
        sizes = np.concatenate(
            [anywhere(view, self._x, count, decades) for decades, count in reach]
        )
        shares = (np.arange(FEW // 2) + self._rng.random()) / (FEW // 2)
        widths = axis.span * (axis.spacing / axis.span) ** shares
        values = self._periods(), self._places(), np.r_[widths, 1 / widths], sizes[:, self._index]
        groups = [np.where(self._is_scanned, each[:, None], self._x) for each in values]
        groups += [self._jointly()] if np.count_nonzero(~fit.is_linear) > 1 else []
        is_step = fit.is_lost[self._index] and not fit.explains_nothing
        groups += [self._nudged()] if is_step else []
        return [each[self._is_allowed(each).all(axis=1)] for each in groups]

    def _is_allowed(self, points: Array) -> Array:
        """A point must stay in the region, and a guessed place near the data."""
        is_far = np.abs(points - self._view.space.start) > self._analysis.axes[0].span
        is_astray = is_far & (points != self._x) & self._analysis.guessed_places()
        return (self._view.space.clip(points) == points) & ~is_astray

    def _places(self) -> Array:
        """Return the windows' middles and ends, places all along x, and those next to a step."""
        x, (first, last) = self._axis.x, self._windows.T
        along = (np.arange(FEW) + self._rng.random()) * len(x) / FEW
        gaps = [first, last + 1, (first + last + 1) // 2, along.astype(int)]
        if self._fit.is_lost[self._index]:
            gaps.append(np.searchsorted(x, self._x[self._index]) + NEIGHBOURS)
        return self._between(np.unique(np.concatenate(gaps)))

    def _periods(self) -> Array:
        """Return each frequency as a rate and as a period, with and without 2π.

        It is also tried a little off, in case the model's phase hides it. The first four values
        are those of the parameter's own oscillation, and the last need no unit, as they are
        ratios to that.
        """
        span, (own, *_), found = self._axis.span, self._own, np.r_[self._frequencies, self._own]
        found = np.unique(found[found * span > 1])
        off = self._rng.uniform(0.1, 0.3, len(found)) * self._rng.choice([-1, 1]) / span
        found = np.r_[own, found[found != own], self._frequencies[0] * HARMONICS, found + off]
        ratios = (found if not self._analysis.has_x else self._frequencies[:1]) / own
        forms = self._forms(found if self._analysis.has_x else found[:2])
        return np.append(forms, self._x[self._index] * np.r_[ratios, 1 / ratios])

    @staticmethod
    def _forms(frequencies: Array) -> Array:
        """Return each frequency as a rate and as a period, with and without 2π."""
        return np.ravel(np.outer(frequencies, [1, 2 * np.pi] * 2) ** [1, 1, -1, -1])

    def _nudged(self) -> Array:
        """Move a little, with other parameters of no slope, since a pulse's edge may need two."""
        rng, shape = self._rng, (JOINT, len(self._x))
        by_points = self._axis.span / len(self._axis.x) * rng.choice([1, 3], (JOINT, 1))
        by_size = self._x * 10 ** rng.uniform(-3.5, -0.5, shape)
        offsets = rng.normal(size=shape) * np.where(
            rng.random((JOINT, 1)) < 0.6, by_points, by_size
        )
        is_moved = self._is_scanned | (self._fit.is_lost & (rng.random(shape) < 0.6))
        return self._x + offsets * is_moved

    def _jointly(self) -> Array:
        """Change a few parameters at once, since a term outside the data needs place and width.

        They are likely of one term if they act on the same points, and stand near each other.
        """
        rng, fit, view, shape = self._rng, self._fit, self._view, (JOINT, len(self._x))
        overlaps = np.where(fit.is_lost[self._index], 0.6, self._overlaps)
        places = np.cumsum(~fit.is_linear)
        weights = np.where(fit.is_lost, 1, overlaps**4 + 0.01) * ~(fit.is_linear | self._is_scanned)
        weights /= np.maximum(np.abs(places - places[self._index]), 1)
        chances = rng.choice([1, 1, 2, 3], (JOINT, 1)) * weights / weights.sum()
        values, found = anywhere(view, self._x, JOINT, NEAR), self._of_windows()
        values = np.where(rng.random(shape) < 0.3, view.space.start, values)
        periods = np.r_[self._forms(self._frequencies[:1]), self._x[self._index] * HARMONICS]
        values[: JOINT // 2, self._index] = rng.choice(periods, JOINT // 2)
        is_led = rng.random((JOINT, 1)) < (0.75 if self._analysis.has_x else 0.2)
        values = np.where(
            is_led & (rng.random(shape) < 0.9) & self._is_allowed(found), found, values
        )
        is_changed = self._is_scanned | (rng.random(shape) < chances)
        return np.where(is_changed & self._is_allowed(values), values, self._x)

    def _of_windows(self) -> Array:
        """Give the parameter a window's place, and each other one its width or its other end."""
        rng, axis, ones = self._rng, self._axis, np.ones(JOINT)
        first, last = self._windows[(rng.geometric(0.5, JOINT) - 1) % len(self._windows)].T
        left, right = self._between(first), self._between(last + 1)
        middles = [each.given[axis.order[(first + last) // 2]] for each in self._analysis.axes]
        width = np.maximum(right - left, axis.spacing) * rng.lognormal(-0.7, 0.5, JOINT)
        others = [width, width, width, 1 / width, width**2, ones / self._frequencies[0]]
        others += [ones * self._analysis.height, *middles * 2 * (len(middles) > 1)]
        own, other, end = (
            np.take_along_axis(each, rng.integers(each.shape[1], size=(JOINT, len(self._x))), 1)
            for each in map(
                np.transpose,
                (middles, others, [right, right, 2 * width, ones * self._x[self._index]]),
            )
        )
        is_edge = rng.random((JOINT, 1)) < (0.5 if self._fit.is_lost[self._index] else 0.1)
        return np.where(
            self._is_scanned, np.where(is_edge, left[:, None], own), np.where(is_edge, end, other)
        )

    def _between(self, gaps: Array) -> Array:
        """Return the place just before each of these points, where no step can touch one."""
        return self._axis.x.take([gaps - 1, gaps], mode="clip").mean(axis=0)

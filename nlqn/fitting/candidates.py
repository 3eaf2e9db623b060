"""The values that the data suggest for a parameter. Nothing says what it means, so all are tried.

The counts and shares here are set by judgement.
"""

from typing import Any

import numpy as np

from nlqn.core.space import Array, Mask
from nlqn.fitting.analysis import Analysis
from nlqn.fitting.linear import LinearModel
from nlqn.search.move import View

NEAR, FAR = 2.5, 40.0  # The decades to try around a size: at first, and at most.
FEW, MANY = 12, 32  # Counts of points.
HARMONICS = np.array([1 / 2, 2])  # The highest peak may be a harmonic, or the model's a square.


def anywhere(view: View, x: Array, count: int, decades: float, flipped: float = 0.1) -> Array:
    """Return points that need no data: across a box, or by decades around x and the guess.

    `flipped` is the share that get the other sign.
    """
    space, rng, shape = view.space, view.rng, (count, len(x))
    shares = (rng.random(shape).argsort(axis=0) + rng.random(shape)) / count
    sizes = np.where(rng.random(shape) < 0.5, x, space.start)
    signs = np.where((rng.random(shape) < flipped) & (space.lower < 0) & (space.upper > 0), -1, 1)
    # The cube puts half of the nearby values within an eighth of their range.
    factors = signs * 10 ** (decades * (2 * shares - 1) ** (3 if decades == NEAR else 1))
    in_box = space.lower * (1 - shares) + space.upper * shares
    return np.where(view.boxed, in_box, np.where(sizes, sizes, view.first_scales) * factors)


class Candidates:
    """Makes the points of one scan, which moves one parameter of a fit."""

    def __init__(
        self, view: View, analysis: Analysis, fit: LinearModel, index: int, reach: float
    ) -> None:
        """`reach` is the number of decades that a parameter may go from its guess."""
        self._view, self._analysis, self._fit, self._reach = view, analysis, fit, reach
        self._index, self._is_scanned = index, np.arange(len(fit.x)) == index
        self._rng, self._shape = view.rng, (MANY, len(fit.x))
        # A term does nothing with an amplitude on its bound of 0, and overflows with a huge one.
        inwards = 1.0 * (fit.x <= view.space.lower) - (fit.x >= view.space.upper)
        x = fit.x + inwards * view.first_scales / 2 * fit.is_lost.any()
        self._x = np.where(np.abs(x) < 10 ** (2 * FAR), x, view.space.start)
        self._axis = axis = analysis.axes[view.rng.integers(len(analysis.axes))]
        ends, self._frequencies, self._own, self._overlaps = analysis.features(fit, axis, index)
        self._windows = ends.reshape(-1, 2).astype(int)

    def points(self) -> Array:
        """Return rows. Most differ from the fit in the scanned parameter alone."""
        fit, is_lost = self._fit, self._fit.is_lost[self._index]
        found = [self._with(np.r_[self._periods(), self._places(), self._sizes()])]
        if np.count_nonzero(~fit.is_linear) > 1:
            found += [self._jointly(), self._beats()] if fit.leaves_wave else [self._jointly()]
        found += [self._nudged()] if is_lost and not fit.explains_nothing else []
        return self._allowed(np.vstack(found))

    def unfolded(self) -> Array:
        """Return the points at which the parameter has the period that its column shows."""
        return self._allowed(self._with(_rates_and_periods(self._own)))

    def beside(self) -> Array:
        """Return points near the fit, at which even the place of a step would show an effect."""
        x, shifts = self._fit.x, np.outer([self._axis.span, self._fit.x[self._index]], [-0.1, 0.1])
        return self._allowed(x + shifts.reshape(-1, 1) * self._is_scanned)

    def _with(self, values: Array) -> Array:
        return np.where(self._is_scanned, values[:, None], self._x)

    def _periods(self) -> Array:
        """Without x, the parameter changes by a peak's ratio to its own oscillation."""
        peaks = np.unique(np.r_[self._frequencies, self._own])
        found = np.r_[peaks[peaks * self._axis.span > 1], self._frequencies[0] * HARMONICS]
        forms = _rates_and_periods(found if self._analysis.has_x else self._frequencies[:1])
        ratios = (self._frequencies[:1] if self._analysis.has_x else found) / self._own
        return np.append(forms, self._x[self._index] * np.r_[ratios, 1 / ratios])

    def _beats(self) -> Array:
        """The fitted wave and one that is left may be beats: cos a + cos b = 2 cos m cos d.

        The carrier m is the mean of a and b, and the envelope d is half their difference.
        """
        left, (own,) = self._frequencies[0], self._own
        carrier, envelope = _rates_and_periods(np.abs([left + own, left - own]) / 2).reshape(2, -1)
        points = self._with(carrier)
        points[:, self._rng.choice(np.flatnonzero(~self._fit.is_linear & ~self._is_scanned))] = (
            envelope
        )
        return points

    def _places(self) -> Array:
        """Return the windows' middles and ends, and places all along x."""
        first, last = self._windows.T
        along = (np.arange(FEW) + self._rng.random()) * len(self._axis.x) / FEW
        return self._between(
            np.unique(np.r_[first, last + 1, (first + last + 1) // 2, along.astype(int)])
        )

    def _sizes(self) -> Array:
        """Return the decades nearby. Where the model is flat, add far ones, widths and rates."""
        view, fit, axis = self._view, self._fit, self._axis
        near = anywhere(view, self._x, FEW if self._analysis.has_x else MANY, NEAR)[:, self._index]
        if fit.has_full_rank and not fit.explains_nothing:
            return near
        is_flat = fit.is_lost[self._index] or (fit.explains_nothing and not fit.has_full_rank)
        far = anywhere(view, self._x, MANY * int(is_flat), min(2 * self._reach, FAR))
        widths = axis.span * (axis.spacing / axis.span) ** self._rng.random(FEW // 2)
        return np.r_[near, far[:, self._index], widths, 1 / widths]

    def _nudged(self) -> Array:
        """Move a little, with other parameters of no slope, since a pulse's edge may need two."""
        rng, shape = self._rng, self._shape
        by_points = self._axis.span / len(self._axis.x) * rng.choice([1, 3], (MANY, 1))
        by_size = self._x * 10 ** rng.uniform(-3.5, -0.5, shape)
        lengths = np.where(rng.random((MANY, 1)) < 0.6, by_points, by_size)
        is_moved = self._is_scanned | (self._fit.is_lost & (rng.random(shape) < 0.6))
        return self._x + rng.normal(size=shape) * lengths * is_moved

    def _jointly(self) -> Array:
        """Change a few parameters at once, since a term outside the data needs place and width.

        They are likely of one term if they act on the same points, and stand near each other.
        """
        rng, fit, shape, index = self._rng, self._fit, self._shape, self._index
        overlaps = np.where(fit.is_lost, 1, 0.15 if fit.is_lost[index] else self._overlaps**4)
        ranks = np.cumsum(~fit.is_linear)
        weights = (overlaps + 0.01) / np.maximum(np.abs(ranks - ranks[index]), 1)
        weights[fit.is_linear | self._is_scanned] = 0
        chances = rng.choice([1, 1, 2, 3], (MANY, 1)) * weights / weights.sum()
        # Without a window, the others return to their guess or take another size.
        values = anywhere(self._view, self._x, MANY, NEAR)
        values = np.where(rng.random(shape) < 0.3, self._view.space.start, values)
        periods = np.r_[_rates_and_periods(self._frequencies[:1]), self._x[index] * HARMONICS]
        values[::2, index] = rng.choice(periods, MANY // 2)
        is_led = rng.random((MANY, 1)) < (0.75 if self._analysis.has_x else 0.2)
        is_led = is_led & (rng.random(shape) < 0.9) & self._is_allowed(found := self._of_windows())
        values = np.where(is_led, found, values)
        is_changed = self._is_scanned | (rng.random(shape) < chances)
        return np.where(is_changed & self._is_allowed(values), values, self._x)

    def _of_windows(self) -> Array:
        """Put the parameter in a window's middle and give others its width, or use its two ends."""

        def any_of(*choices: Array | float) -> Array:
            picks = rng.integers(len(choices), size=self._shape)
            return np.choose(picks, [np.reshape(each, (-1, 1)) for each in choices])

        rng, axis, analysis = self._rng, self._axis, self._analysis
        first, last = self._windows[(rng.geometric(0.5, MANY) - 1) % len(self._windows)].T
        left, right = self._between(first), self._between(last + 1)
        middles = [each.given[axis.order[(first + last) // 2]] for each in analysis.axes]
        width = np.maximum(right - left, axis.spacing) * rng.lognormal(-0.7, 0.5, MANY)
        sizes = (*[width] * 3, 1 / width, width**2, 1 / self._frequencies[0], analysis.height)
        others = any_of(*sizes, *middles * 2 * (len(middles) > 1))
        by_middle = np.where(self._is_scanned, any_of(*middles), others)
        ends = any_of(right, right, 2 * width, self._x[self._index])
        is_edge = rng.random((MANY, 1)) < (0.5 if self._fit.is_lost[self._index] else 0.1)
        return np.where(is_edge, np.where(self._is_scanned, left[:, None], ends), by_middle)

    def _between(self, gaps: Any) -> Array:
        """Return the place just before each of these points, where no step can touch one."""
        return self._axis.x.take([gaps - 1, gaps], mode="clip").mean(axis=0)

    def _allowed(self, points: Array) -> Array:
        return points[self._is_allowed(points).all(axis=1)]

    def _is_allowed(self, points: Array) -> Mask:
        """Far from its guess a model may be stiff, and a place is of no use far from the data."""
        view, guess = self._view, self._view.space.start
        is_guessed = (guess != 0) & (guess != 1) & ~view.boxed & (points != self._x)
        is_far = np.abs(np.log10(np.abs(points / guess))) > self._reach
        is_far |= self._analysis.guessed_places & (
            np.abs(points - guess) > self._analysis.axes[0].span
        )
        return (view.space.clip(points) == points) & ~(is_guessed & is_far)


def _rates_and_periods(frequencies: Array) -> Array:
    """Return each frequency and its inverse, with and without 2π."""
    return np.ravel(np.outer(frequencies, [1, 2 * np.pi] * 2) ** [1, 1, -1, -1])

"""Each variable's scale: from σ₀, the bounds and the start's size, and then from f itself."""

import math

import numpy as np
from numpy.typing import NDArray

from nlqn.core.differences import two_sides, values_along_axes
from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import EPS, Array, Mask
from nlqn.search.descent import SHORTEST_STEP, Descent
from nlqn.search.hints import GUARD, Hints
from nlqn.smooth.probes import BELIEVED, Profile, measure_noise, profile

PLAUSIBLE = 300.0  # A hint stands unless f disagrees by more than this factor.
ALWAYS_PROBED = 200  # Variables. Above, a gradient must show that the hints are uneven.


class Scales:
    """`first` are those at x₀, and `now` those that the first minimum has corrected."""

    def __init__(self, hints: Hints, oracle: Oracle) -> None:
        self.first = self.now = hints.scales
        self.are_learned, self._hints, self._oracle = hints.are_given, hints, oracle

    @property
    def boxed(self) -> Mask:
        """Marks the variables whose bounds are a region to search, and not a guard."""
        return self._hints.widths <= GUARD * self.first

    def at(self, x: Array) -> Array:
        """Return those at a point, as a descent that ran far away says little near x₀."""
        if self.now is self.first:
            return self.now
        reach = np.maximum(self.first, np.abs(x - self._hints.space.start))
        return np.minimum(self.now, reach)

    def keep_hints(self) -> None:
        hints = self._hints
        self.first = self.now = np.where(hints.are_given | ~self.boxed, self.first, hints.widths)

    def measure(self, x: Array, value: float, gradient: Array | None) -> Steps[None]:
        """Check the hints with a few values around x, and set the steps of differences."""
        oracle, hints, scales, widths = self._oracle, self._hints, self.first, self._hints.widths
        if oracle.is_exact and (hints.sure.all() or self._look_even(gradient)):
            return self.keep_hints()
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
        seen[grown] = yield from self._have_effect(x, value, found.level, lengths, grown)
        scales = np.where(seen & is_off, lengths, np.where(seen, scales, longest))
        boxed = widths <= GUARD * np.maximum(scales, np.where(seen, lengths, 0))
        self.first = self.now = np.where(hints.sure, hints.scales, np.where(boxed, widths, scales))
        central = oracle.step_rule.is_central
        oracle.step_rule = found.step_rule(x, noise, self.now, central)

    def learn(self, end: Descent, found: Profile, rng: np.random.Generator) -> Steps[None]:
        """Widen to the way that a variable has come, and even the scales out by the curvatures."""
        self.are_learned, seen = True, np.isfinite(found.lengths)
        travelled = np.where(seen, np.abs(end.x - self._hints.space.start), 0)
        self.now = np.where(self._hints.sure, self.now, np.maximum(self.now, travelled))
        if seen.sum() > 1:
            natural = 1 / np.sqrt(found.curvatures)
            typical = math.exp(np.median(np.log(self.now / natural)[seen]))
            narrowed = np.minimum(self.now, math.sqrt(PLAUSIBLE) * typical * natural)
            self.now = np.where(seen & (narrowed > 0), narrowed, self.now)
            # A start's size may be small by chance, as an atom's coordinate is, but not by far.
            even = np.minimum(typical * natural, self.first.max())
            is_chance = (even > self.now) & (typical * natural < PLAUSIBLE * self.now)
            is_small = seen & ~self._hints.sure & ~self.boxed & is_chance
            self.first = np.where(is_small, np.maximum(even, self.first), self.first)
            self.now = np.where(is_small, even, self.now)
        if (unsure := ~self.boxed).any():
            direction = self.now * unsure * rng.choice([-1.0, 1.0], len(unsure))
            # Scales that lie within one basin would let no move see another.
            if (size := (yield from self._basin_size(end, direction))) > 1:
                factors = np.where(unsure, 10 * size, 1.0)
                self.now, self.first = factors * self.now, factors * self.first

    def _have_effect(
        self, x: Array, value: float, level: float, lengths: Array, axes: NDArray[np.intp]
    ) -> Steps[Mask]:
        """Mark the axes along which f does change over these lengths.

        Beside one huge term, such as two atoms that overlap, all other variables seem to be slow.
        """
        sides = np.array(two_sides(self._oracle.space, x, lengths))[:, axes]
        values = yield from values_along_axes(x, np.tile(axes, 2), sides.ravel())
        return np.abs(values.reshape(2, -1) - value).max(axis=0) > level / max(1e3, 10 * len(x))

    def _look_even(self, gradient: Array | None) -> bool:
        if gradient is None or len(gradient) <= ALWAYS_PROBED:
            return False
        effects = np.abs(gradient * self.first)
        return bool(effects.max() < GUARD**2 * np.quantile(effects, 0.02))

    def _basin_size(self, end: Descent, direction: Array) -> Steps[float]:
        """Return how many times `direction` a minimum's parabola holds, or 0 if it always does."""
        last, both_ways = None, np.array([direction, -direction])
        for size in 0.01 * 3.0 ** np.arange(14):
            values = (yield self._oracle.space.clip(end.x + size * both_ways), VALUE)[0]
            curvature = (values.mean() - end.value) / size**2
            if last is not None and not abs(curvature / last - 1) < 0.1:
                return size / 3
            last = curvature
        return 0.0

"""Each variable's scale: from σ₀, the bounds and the start's size, and then from f itself."""

import numpy as np

from nlqn.core.space import HORIZON, Array, Mask, Space, half_widths

# A box this many times wider than all else that is known only guards, and sets no scale.
GUARD = 1e3
# A box whose ends are this factor apart is searched by logarithms. Both are set by judgement.
WIDE = 1e3


class Hints:
    """What the arguments say about the scales of the free variables."""

    def __init__(
        self, x0: Array, sigma0: Array | None, lower: Array, upper: Array, horizon: float = HORIZON
    ) -> None:
        free, start = lower < upper, np.clip(x0, lower, upper)
        self.widths = widths = half_widths(start, lower, upper, sigma0)[free]
        size, self.are_given = np.abs(start[free]), sigma0 is not None
        if sigma0 is None:
            self.sure = widths <= GUARD * size
            own = np.where(size > 0, size, np.minimum(widths, 1))
            self.scales = np.where(self.sure, widths, own)
        else:
            self.sure = np.ones(len(size), dtype=bool)
            self.scales = sigma0[free] if sigma0.ndim else _in_proportion(float(sigma0), widths)
        longest = np.append(self.scales, widths[np.isfinite(widths)]).max(initial=1.0)
        self.space = Space(x0, (lower, upper), float(longest), horizon=horizon)
        # A box such as (0, 10) is searched evenly, and one such as (1e-12, 10) by decades.
        low, high = np.sort(np.abs([lower[free], upper[free]]), axis=0)
        has_sign = (lower[free] >= 0) | (upper[free] <= 0)
        is_wide = np.where(low > 0, high >= WIDE * low, widths > GUARD * self.scales)
        self.by_factors = has_sign & is_wide


def _in_proportion(sigma0: float, widths: Array) -> Array:
    boxed = widths <= GUARD * sigma0
    return sigma0 * np.where(boxed, widths / widths[boxed].max(initial=0.0), 1.0)


class Scales:
    """`first` are those at x₀, and `now` those that the first minimum has corrected."""

    def __init__(self, hints: Hints) -> None:
        self.first = self.now = hints.scales
        self.are_learned, self._hints = hints.are_given, hints

    @property
    def boxed(self) -> Mask:
        """Marks the variables whose bounds are a region to search, and not a guard."""
        return self._hints.widths <= GUARD * self.first

    @property
    def by_factors(self) -> Mask:
        """Marks the variables that keep their sign and whose order of magnitude is unknown.

        A date is not among them, since its scale is far below its size.
        """
        hints = self._hints
        return hints.by_factors & (10 * self.first >= np.abs(hints.space.start))

    def at(self, x: Array) -> Array:
        """Return those at a point, as a descent that ran far away says little near x₀."""
        if self.now is self.first:
            return self.now
        reach = np.maximum(self.first, np.abs(x - self._hints.space.start))
        return np.minimum(self.now, reach)

    def keep_hints(self) -> None:
        hints = self._hints
        self.first = self.now = np.where(hints.are_given | ~self.boxed, self.first, hints.widths)

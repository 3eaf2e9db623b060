"""Each variable's scale: from σ₀, the bounds and the start's size, and then from f itself."""

import numpy as np

from nlqn.core.space import Array, Mask
from nlqn.search.hints import GUARD, Hints


class Scales:
    """`first` are those at x₀, and `now` those that the first minimum has corrected."""

    def __init__(self, hints: Hints) -> None:
        self.first = self.now = hints.scales
        self.are_learned, self._hints = hints.are_given, hints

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

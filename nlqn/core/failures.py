"""Keeps track of the calls whose results were not finite."""

import math
from typing import Any

import numpy as np

from nlqn.core.space import Space
from nlqn.core.warning import warn

EARLY_WARNING = 50  # Gradients, by judgement. Fewer may all lie in one bad region around the start.


class Failures:
    """Counts them, and warns of a variable whose gradient has never been finite."""

    def __init__(self, space: Space) -> None:
        self.count, self._free = 0, space.free
        self._never_finite = space.free  # The variables whose gradient has always failed.
        self._gradients, self._has_value, self._has_warned = 0, False, False

    @property
    def variable(self) -> int | None:
        """The first variable for which the gradient has never been finite, though a value has."""
        is_shown = self._has_value and self._gradients and len(self._never_finite)
        return int(self._never_finite[0]) if is_shown else None

    def note(self, value: Any, gradient: Any) -> None:
        """Take one call's results, of which either may be None."""
        if value is not None and not math.isfinite(value):
            self.count += 1
            return
        self._has_value |= value is not None
        if gradient is None:
            return
        if not math.isfinite(gradient.dot(gradient)):
            self.count += not np.isfinite(gradient[self._free]).all()
        if len(self._never_finite):
            self._never_finite = self._never_finite[~np.isfinite(gradient[self._never_finite])]
            self._gradients += 1

    def note_rows(self, values: Any, gradients: Any) -> None:
        if values is None and not len(self._never_finite) and np.isfinite(gradients).all():
            return
        if gradients is None:
            finite = int(np.count_nonzero(np.isfinite(values)))
            self.count += len(values) - finite
            self._has_value |= finite > 0
            return
        for row, gradient in enumerate(gradients):
            self.note(None if values is None else values[row], gradient)

    def warn(self, is_last_chance: bool = False) -> None:
        if self._has_warned or not (is_last_chance or self._gradients >= EARLY_WARNING):
            return
        if self.variable is not None:
            self._has_warned = True
            others = len(self._never_finite) - 1
            warn(
                f"jac has been NaN or infinite for x[{self.variable}]"
                f"{f' and {others} more' if others else ''} at every point, so no descent can "
                "move. Look for a norm, root or logarithm at 0, or omit jac."
            )

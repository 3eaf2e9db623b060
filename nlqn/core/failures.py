"""The calls that gave no finite result, and the errors that count as such."""

import math
from typing import Any

import numpy as np

from nlqn.core.space import Array, Space
from nlqn.core.warning import warn

# These are set by judgement.
EARLY_WARNING = 50  # Calls before a warning. Fewer may all lie in one bad region around the start.
NEARLY_ALL = 0.95  # The share of failed values above which the search has seen too little.
LONG_FAILURE = 100  # Failed values in a row, after which the function may have broken down.


class Misuse(ValueError):
    """A fault in the user's function that no other point would mend. It always ends the run."""


class WrongShape(ValueError):
    """A result of the wrong shape. It is a failed call, once one of the right shape has come."""


def is_failed_call(result: Any) -> bool:
    """Say whether this is an error that a function may raise at a point which it cannot take."""
    return isinstance(result, ValueError | ArithmeticError) and not isinstance(result, Misuse)


class Failures:
    """Counts failed calls, and warns of their errors and of a gradient that is never finite."""

    def __init__(self, space: Space) -> None:
        self.count, self._free = 0, space.free
        self._never_finite = space.free  # The variables whose gradient has always failed.
        self._gradients, self._has_warned = 0, False
        self.values = self._finite = 0
        self._last_finite = 0  # The count of values when the last finite one came.
        self._errors, self._first_error = 0, ""

    @property
    def has_had_gradient(self) -> bool:
        return len(self._never_finite) < len(self._free)

    @property
    def variable(self) -> int | None:
        """The first variable for which the gradient has never been finite, though a value has."""
        is_shown = self._finite and self._gradients and len(self._never_finite)
        return int(self._never_finite[0]) if is_shown else None

    @property
    def remark(self) -> str:
        """Return what to say of a run in which nearly all values failed, or nothing."""
        failed = self.values - self._finite
        is_mostly = self.values >= EARLY_WARNING and failed >= NEARLY_ALL * self.values
        if self._finite and (is_mostly or self.has_broken_down):
            return (
                f"The function was NaN or infinite in {failed:,} of {self.values:,} calls, so the "
                "search has seen little: mend it, or give bounds within which it works."
            )
        return ""

    @property
    def has_broken_down(self) -> bool:
        """Whether no value in the latter half of the run was finite."""
        return self.values > max(2 * self._last_finite, self._last_finite + LONG_FAILURE)

    def note(self, value: Any, gradient: Any) -> None:
        """Take one call's results, of which either may be None."""
        if value is not None:
            self.values += 1
            if not math.isfinite(value):
                self.count += 1
                return
            self._finite, self._last_finite = self._finite + 1, self.values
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
            self.values, self._finite = self.values + len(values), self._finite + finite
            self._last_finite = self.values if finite else self._last_finite
            return
        for row, gradient in enumerate(gradients):
            self.note(None if values is None else values[row], gradient)

    def note_error(self, error: BaseException, x: Array) -> None:
        self._errors += 1
        if self._errors == 1:
            self._first_error = f"{type(error).__name__} ({error}) at {x.real}"

    def warn(self, is_last_chance: bool = False) -> None:
        if is_last_chance and self._errors:
            warn(
                f"Calls that raise an error count as NaN, and {self._errors:,} did, at points that "
                f"the search chose. The first was {self._first_error}. Give bounds to keep the "
                "search away from such points."
            )
        if is_last_chance and self.remark:
            warn(self.remark)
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

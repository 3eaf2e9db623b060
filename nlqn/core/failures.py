"""The calls that gave no finite result, and the errors that count as such."""

import math
from functools import cache, partial
from typing import Any

import numpy as np

from nlqn.core.space import Space
from nlqn.core.warning import warn

EARLY_WARNING = 50  # Calls, by judgement. Fewer may all lie in one bad region around the start.
NEARLY_ALL, LONG_FAILURE = 0.95, 100  # Of the values, and values in a row. By judgement.


def stands_for_nan(result: Any) -> bool:
    """Say whether this is an error where NumPy would have given NaN or inf."""
    if type(result) is ValueError:
        return str(result).startswith(_domain_errors())
    return isinstance(result, OverflowError | FloatingPointError)


@cache
def _domain_errors() -> tuple[str, ...]:
    """Ask `math` how they begin, since that differs between Pythons."""
    found = set()
    calls = [partial(f, -2.0) for f in (math.log, math.log1p, math.sqrt, math.gamma)]
    calls += [partial(f, -2.0) for f in (math.acos, math.acosh, math.atanh)]
    for call in (*calls, partial(math.sin, math.inf), partial(math.pow, -2.0, 0.5)):
        try:
            call()
        except ValueError as error:
            found.add(str(error).partition(", got")[0])
    return tuple(found)


class Failures:
    """Counts them, and warns of a variable whose gradient has never been finite."""

    def __init__(self, space: Space) -> None:
        self.count, self._free = 0, space.free
        self._never_finite = space.free  # The variables whose gradient has always failed.
        self._gradients, self._has_warned = 0, False
        self._values = self._finite = self._last_finite = 0  # The last is a count of values too.

    @property
    def variable(self) -> int | None:
        """The first variable for which the gradient has never been finite, though a value has."""
        is_shown = self._finite and self._gradients and len(self._never_finite)
        return int(self._never_finite[0]) if is_shown else None

    @property
    def remark(self) -> str:
        """Return what to say of a run in which nearly all values failed, or nothing."""
        failed = self._values - self._finite
        is_mostly = self._values >= EARLY_WARNING and failed >= NEARLY_ALL * self._values
        if self._finite and (is_mostly or self.has_broken_down):
            return (
                f"The function was NaN or infinite in {failed:,} of {self._values:,} calls, so the "
                "search has seen little: mend it, or give bounds within which it works."
            )
        return ""

    @property
    def has_broken_down(self) -> bool:
        """Whether no value in the latter half of the run was finite."""
        return self._values > max(2 * self._last_finite, self._last_finite + LONG_FAILURE)

    def note(self, value: Any, gradient: Any) -> None:
        """Take one call's results, of which either may be None."""
        if value is not None:
            self._values += 1
            if not math.isfinite(value):
                self.count += 1
                return
            self._finite, self._last_finite = self._finite + 1, self._values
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
            self._values, self._finite = self._values + len(values), self._finite + finite
            self._last_finite = self._values if finite else self._last_finite
            return
        for row, gradient in enumerate(gradients):
            self.note(None if values is None else values[row], gradient)

    def warn(self, is_last_chance: bool = False) -> None:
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

"""Detects a function that is noisy, in a run that was not told so."""

import math

import numpy as np

from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.core.warning import warn

# Rounding may change between calls, as in a parallel sum. By judgement, it stays below these.
OF_VALUE, OF_DECREASE, OF_SINGLES, OF_DOUBLES = 1e-4, 1e-7, 1e-5, 1e-10
# A change above this share of the decrease is noise, even beside a huge constant.
LARGE_FRACTION = 1e-3


class NoiseCheck:
    """Asks for known values again, and warns once if they differ by more than rounding."""

    def __init__(self) -> None:
        self.is_noisy = False

    def repeat(self, x: Array, value: float, decrease: float) -> Steps[None]:
        """Ask for a known value again. `decrease` is a descent's, and says what is large."""
        if self.is_noisy or value == math.inf:
            return
        again, _ = yield x, VALUE
        if _differ_clearly(value, again, decrease):
            self.tell(f"fun gave {value:.9g} and then {again:.9g}")

    def tell(self, evidence: str) -> None:
        if not self.is_noisy:
            self.is_noisy = True
            warn(
                f"{evidence} at one point, so the result will be a lucky draw. "
                "For a noisy function, pass noisy=True."
            )


def _differ_clearly(first: float, second: float, decrease: float) -> bool:
    change, size = abs(first - second), max(abs(first), abs(second))
    if not 0 < change < math.inf:  # A call that fails now and then is no noise.
        return False
    if all(float(np.float32(value)) == value for value in (first, second)):
        return change > OF_SINGLES * max(size, decrease)
    if change > OF_VALUE * size:
        return change > OF_DECREASE * decrease
    return change > OF_DOUBLES * size and change > LARGE_FRACTION * decrease > 0

"""What the arguments say about the scales of the free variables."""

import numpy as np

from nlqn.core.space import Array, Space, half_widths

GUARD = 1e3  # A box this many times wider than all else that is known is no scale.


class Hints:
    def __init__(self, x0: Array, sigma0: Array | None, lower: Array, upper: Array) -> None:
        free, start = lower < upper, np.clip(x0, lower, upper)
        self.widths = widths = half_widths(start, lower, upper, sigma0)[free]
        size, self.are_given = np.abs(start[free]), sigma0 is not None
        if sigma0 is None:
            self.sure = widths <= GUARD * size
            self.scales = np.where(
                self.sure, widths, np.where(size > 0, size, np.minimum(widths, 1))
            )
        else:
            self.sure = np.ones(len(size), dtype=bool)
            self.scales = sigma0[free] if sigma0.ndim else _in_proportion(float(sigma0), widths)
        longest = np.append(self.scales, widths[np.isfinite(widths)]).max(initial=1.0)
        self.space = Space(x0, lower, upper, float(longest))


def _in_proportion(sigma0: float, widths: Array) -> Array:
    boxed = widths <= GUARD * sigma0
    return sigma0 * np.where(boxed, widths / widths[boxed].max(initial=0.0), 1.0)

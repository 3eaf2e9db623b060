"""What residuals hold beyond noise: a bump, a period, or neighbours that are alike.

For m residuals of white noise with the variance s², three statistics have known sizes:

- The sum over a window of w points, squared and over w, is s² χ²(1). The largest, over windows of
  doubling width at every place, is about 2 s² ln m (Glaz, Naus and Wallenstein, 2001).
- The periodogram |Σ rⱼ exp(−2πi f xⱼ)|² / m is s² times an exponential number. The largest, over
  k frequencies, is about s² ln k (Schuster, 1898; Scargle, 1982).
- The correlation of neighbours has the standard error 1 / √m (von Neumann, 1941).
"""

import math

import numpy as np
from scipy.fft import next_fast_len, rfft

from nlqn.core.space import Array, Mask

# What each statistic may exceed its usual size by. With these, simulated noise of 20 to 5,000
# points shows structure in about one case in a hundred.
WINDOW_MARGIN, PERIOD_MARGIN, STANDARD_ERRORS = 8.5, 6.0, 2.8
# The rest are set by judgement.
FEWEST_TO_JUDGE = 20  # Fewer residuals cannot show that they are noise.
FEWEST_CYCLES = 4  # A wave with no more cycles across the data counts as a drift.
OVERSAMPLING = 4  # The periodogram's frequencies for each independent one.
# Uneven points can show periods far below their mean spacing. They are put on a grid that is this
# much finer, within a limit of size.
FINER, MOST_CELLS = 50, 2**17


class Axis:
    """The points in the order of one of their coordinates."""

    def __init__(self, x: Array) -> None:
        self.given, self.order = x, np.argsort(x, kind="stable")
        self.x = x[self.order]
        self.span, gaps = float(self.x[-1] - self.x[0]), np.diff(self.x)
        self.spacing = self.step = float(gaps[gaps > 0].min(initial=math.inf))
        cells = (self.x - self.x[0]) / self.spacing
        most = max(min(FINER * len(x), MOST_CELLS), 2 * len(x))
        # Even points may have gaps and repeats, and may have been rounded.
        if cells[-1] > most or np.abs(cells - np.rint(cells)).max() > 0.1:
            self.step = self.span / most
        self._cells = np.rint((self.x - self.x[0]) / self.step).astype(int)

    def is_place(self, values: Array) -> Mask:
        """Mark the values that can only be places, as they lie near data that are far from 0."""
        is_near = np.abs(values - (self.x[0] + self.span / 2)) < 0.75 * self.span
        return is_near & (np.abs(values) > self.span)

    def has_structure(self, residuals: Array) -> bool:
        m, squares, r = len(residuals), float(residuals @ residuals), residuals[self.order]
        if r[1:] @ r[:-1] > STANDARD_ERRORS * squares / math.sqrt(m):
            return True
        if _largest_window(r)[0] > (2 * math.log(m) + WINDOW_MARGIN) * squares / m:
            return True
        highest = (math.log(self._cells[-1] + 1) + PERIOD_MARGIN) * squares
        return bool(self._periodogram(r)[1].max() > highest)

    def wave_share(self, residuals: Array) -> float:
        """Return the share of the squares that one wave holds, if it is too fast for a drift."""
        frequencies, power = self._periodogram(residuals[self.order])
        highest = power[frequencies * self.span > FEWEST_CYCLES].max(initial=0)
        return float(2 * highest / len(residuals) / (residuals @ residuals))

    def windows(self, residuals: Array, count: int) -> list[tuple[int, int]]:
        """Return the first and last place of each largest sum, in this axis's order."""
        left, found = residuals[self.order], []
        for _ in range(count):
            _, first, width = _largest_window(left)
            left[first : first + width] = 0
            found.append((first, first + width - 1))
        return found

    def frequencies(self, residuals: Array, count: int) -> Array:
        """Return the periodogram's peaks: the highest, and last the one that a drift would hide."""
        frequencies, power = self._periodogram(residuals[self.order])
        power[1:-1] *= (power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:])
        highest = np.resize(np.argsort(-power[1:])[: count - 1] + 1, count - 1)
        power[highest] = 0
        return frequencies[[*highest, np.argmax(power * frequencies)]]

    def _periodogram(self, r: Array) -> tuple[Array, Array]:
        size = next_fast_len(OVERSAMPLING * (int(self._cells[-1]) + 1), real=True)
        power = np.abs(rfft(np.bincount(self._cells, r - r.mean()), size)) ** 2
        return np.arange(len(power)) / (size * self.step), power


def _largest_window(residuals: Array) -> tuple[float, int, int]:
    """Return the largest squared sum over its width, with its first point and that width."""
    sums, found = np.append(0, residuals.cumsum()), []
    for width in 2 ** np.arange(max(len(residuals).bit_length() - 1, 1)):
        sizes = np.abs(sums[width:] - sums[:-width])
        found.append((sizes[first := sizes.argmax()] ** 2 / width, int(first), int(width)))
    return max(found)

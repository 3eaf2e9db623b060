"""Repeated values at one point."""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.oracle import Oracle
from nlqn.core.requests import CHUNK_NUMBERS, VALUE, Steps
from nlqn.core.space import Array

FRESH_DRAWS = 8  # The draws that give a mean and its error, by judgement.
SURELY_EQUAL = 64  # By judgement, so many equal draws show that there is no noise.


class Draws:
    """Values at one point. Those that are not finite are counted, but left out of the mean."""

    def __init__(self, x: Array) -> None:
        self.x, self.count, self._values = x, 0, np.empty(0)
        self.gradients = np.empty((0, len(x)))
        self.mean = self.noise = self.error = math.inf

    def add_values(self, count: int) -> Steps[None]:
        chunk = max(1, CHUNK_NUMBERS // len(self.x))
        for first in range(0, count, chunk):
            self.note((yield np.tile(self.x, (min(chunk, count - first), 1)), VALUE)[0])

    def add_gradients(self, oracle: Oracle, count: int) -> Steps[None]:
        values, gradients = yield from oracle.values_and_gradients(np.tile(self.x, (count, 1)))
        usable = np.isfinite(values + gradients.sum(axis=1))
        self.gradients = np.vstack((self.gradients, gradients[usable]))
        self.note(values)

    def note(self, values: Array) -> None:
        self.count += len(values)
        self._values = known = np.append(self._values, values[np.isfinite(values)])
        if len(known):
            # In this form, equal draws give exactly their value.
            self.mean = float(known[0] + (known - known[0]).mean())
        if len(known) > 1:
            self.noise = dnrm2(known - self.mean) / math.sqrt(len(known) - 1)
            self.error = self.noise / math.sqrt(len(known))

    @property
    def jump(self) -> float:
        """The range of its values."""
        return float(np.ptp(self._values)) if len(self._values) else 0.0

    def safe_error(self, jump: float) -> float:
        """Return the error, allowing for a second outcome `jump` away that has not come yet.

        Its probability is below 3 over their number (the rule of three), taken as two errors.
        """
        is_coin = len(np.unique(self._values)) <= 2
        return max(self.error, 1.5 * jump / len(self._values) * is_coin)

    def is_above(self, other: "Draws", errors: float) -> bool:
        """Say whether its mean is higher, by that many standard errors of the difference."""
        if math.inf in (self.mean, other.mean):
            return self.mean > other.mean
        # A few draws can agree by chance, so the larger of the two noises serves for both.
        noises = [each.noise for each in (self, other) if each.noise < math.inf]
        fractions = 1 / len(self._values) + 1 / len(other._values)
        return self.mean - other.mean > errors * max(noises, default=0) * math.sqrt(fractions)

"""Stochastic gradient steps whose length depends on no unit of the function.

They are Adam's (arXiv:1412.6980), in the eigenbasis of the gradients' second moment (after Vyas and
others, "SOAP", arXiv:2409.11321), so that a narrow valley may lie in any direction.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.linalg import eigh
from nlqn.core.oracle import Oracle
from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.noisy import tuning

# Set by judgement.
TURN_EVERY = 10  # Steps between two updates of the basis.
PULL_STEPS = 3.0  # This many steps beyond a bound, the pull back equals a typical gradient.


class Adam:
    """Its point z may leave the feasible set, and f is asked at the nearest point x within.

    A pull from z to x joins the gradient. Their sum is 0 just where x is a constrained minimum
    (Robinson's normal map, 1992), so that steps can be turned and averaged as if there were none.
    """

    def __init__(
        self, oracle: Oracle, z: Array, scales: Array, inside: Callable[[Array], Array]
    ) -> None:
        self._oracle, self._scales, self._inside, n = oracle, scales, inside, len(z)
        self._basis = np.eye(n) if n <= tuning.MOST_TURNED else None
        self._moment = np.zeros((n, n) if n <= tuning.MOST_TURNED else 0)
        self._recent: list[Array] = []
        self._squares, self._weight, self._size, self._unit = np.zeros(n), 0.0, 0.0, 0.0
        self._rate = 0.0
        self.restart(z)

    def restart(self, z: Array) -> None:
        self.z = self._safe = z
        self._momentum = np.zeros(len(z))

    def mean_of(self, steps: int, rate: float, batch: int, decays: bool) -> Steps[Array]:
        """Go on, and return the mean place. Each step takes the mean of `batch` gradients."""
        x = self._inside(self.z)
        # The pull depends on the rate, so z is moved to keep it as it was.
        self.z, self._rate = x + (self.z - x) * rate / (self._rate or rate), rate
        origin, total = self.z, np.zeros(len(x))
        for step in range(steps):
            x = self._inside(self.z)
            gradient = (yield from self._gradient(x, batch)) * self._scales
            if math.isfinite(size := dnrm2(gradient) / math.sqrt(len(x))):
                # Gradients are measured in units of the first, so that no square overflows.
                self._safe, self._unit = self.z, self._unit or size
                self._weight += (1 - tuning.SECOND_MOMENTUM) * (1 - self._weight)
                self._size += self._newest_weight() * (size - self._size)
                pull = self._size / (PULL_STEPS * rate) * (self.z - x) / self._scales
                length = rate * (1 - decays * step / steps)
                self.z = self.z - length * self._scales * self._direction(gradient + pull)
            else:
                self.restart(self._safe)
            total += self.z - origin
        return origin + total / steps

    def whitened(self, gradients: Array) -> Array:
        """Return them in units of the recent ones' size, in each direction."""
        turned = self._turned(gradients * self._scales / (self._unit or 1))
        return np.nan_to_num(turned / np.sqrt(self._squares), posinf=0, neginf=0)

    def _gradient(self, x: Array, batch: int) -> Steps[Array]:
        oracle = self._oracle
        if batch > 1:
            values, gradients = yield from oracle.values_and_gradients(np.tile(x, (batch, 1)))
            usable = np.isfinite(values + gradients.sum(axis=1))
            return gradients[usable].sum(axis=0) / usable.sum()
        value, gradient = yield x, oracle.eagerly
        if value == math.inf:
            return np.full(len(x), np.nan)
        return (yield from oracle.gradient(x, value)) if gradient is None else gradient

    def _newest_weight(self) -> float:
        return (1 - tuning.SECOND_MOMENTUM) / self._weight

    def _turned(self, vectors: Array) -> Array:
        return vectors if self._basis is None else vectors @ self._basis

    def _direction(self, gradient: Array) -> Array:
        gradient = gradient / (self._unit or 1)
        self._momentum += (1 - tuning.MOMENTUM) * (gradient - self._momentum)
        self._squares += self._newest_weight() * (self._turned(gradient) ** 2 - self._squares)
        if self._basis is not None:
            self._turn(self._basis, gradient)
        # After the basis has turned, a direction may have momentum but no second moment yet, so
        # each entry is capped at 1.
        turned = self._turned(self._momentum)
        step = turned / np.maximum(np.sqrt(self._squares), np.abs(turned) + 1e-300)
        return step if self._basis is None else self._basis @ step

    def _turn(self, basis: Array, gradient: Array) -> None:
        self._recent.append(gradient)
        if len(self._recent) == TURN_EVERY:
            rows, self._recent = np.array(self._recent), []
            moment = tuning.SECOND_MOMENTUM**TURN_EVERY * self._moment + rows.T @ rows
            if np.isfinite(moment).all():
                self._moment, self._basis = moment, eigh(moment)[1]
                self._squares = self._squares @ (basis.T @ self._basis) ** 2

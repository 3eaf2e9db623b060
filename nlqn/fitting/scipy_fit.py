"""SciPy's own local fit from x₀, so that ours cannot end higher than the one it replaces.

It sees n + 2 residuals with the same cost, gradient and JᵀJ as the user's, and so takes the same
steps. Unlike the user's residuals, a checkpoint can replay those.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares, leastsq

from nlqn.core.requests import VALUE, Evaluate, answer_all
from nlqn.core.space import Array
from nlqn.fitting.linear import MINPACK_STEPS, SCIPY_STEPS, FitOracle, LinearModel
from nlqn.search.descent import Start

MINPACK_CALLS = 200  # For each parameter and one more, as in `leastsq`.


class _Ended(Exception):
    """SciPy's fit has reached a known minimum, or a Jacobian that is not finite."""


@dataclass
class ScipyFit:
    """Runs SciPy's fit. That cannot pause like a generator, so it calls the driver itself."""

    oracle: FitOracle
    evaluate: Evaluate
    method: str
    x_scale: Any
    x0: Array
    bounds: tuple[Array, Array]

    def lowest(self, is_known: Callable[[Array, float], bool]) -> Start:
        """Return its lowest point. It is ended at one that `is_known`, with its cost."""
        self._lowest = self._last = Start(np.empty(0), value=math.inf)
        self._is_known, self._is_calling = is_known, False
        self._differentiated: tuple[Start, Array] | None = None
        self._calls_left = math.inf
        try:
            # This is how SciPy's `curve_fit` calls it.
            if self.method == "lm" and self.x_scale is None:
                if not self.oracle.is_exact:  # Its limit counts the calls for differences too.
                    self._calls_left = MINPACK_CALLS * (len(self.x0) + 1) + len(self.x0)
                leastsq(self._residuals, self.x0, Dfun=self._jacobian, full_output=True)
            else:
                given = (self.x0, self._jacobian, self.bounds, self.method)
                least_squares(self._residuals, *given, x_scale=self.x_scale)
        except _Ended:
            pass
        except (ValueError, np.linalg.LinAlgError):
            # SciPy's own failure only ends this descent, but the user's error passes.
            if self._is_calling:
                raise
        return self._lowest

    def _residuals(self, x: Array) -> Array:
        if (x := self.oracle.space.clip(x)).tobytes() != self._last.x.tobytes():
            self._last = Start(x, value=self._call(self.evaluate, x, VALUE)[0])
            self._lowest = min(self._lowest, self._last, key=lambda start: start.value)
            self._calls_left -= 1
            if self._is_known(x, self._last.value) or self._calls_left < 0:
                raise _Ended
        residuals = np.zeros(len(x) + 2)
        residuals[0] = math.sqrt(2 * abs(self._last.value))
        return residuals

    def _jacobian(self, x: Array) -> Array:
        length, at = self._residuals(x)[0], self._last
        if not (self._differentiated and self._differentiated[0] is at):
            kind = MINPACK_STEPS if self.method == "lm" else SCIPY_STEPS
            linear = self._call(answer_all, self.oracle.linear(at.x, at.value, kind), self.evaluate)
            if not math.isfinite(linear.norms.sum()):
                raise _Ended
            self._calls_left -= len(x)
            self._differentiated = at, _turned(linear, length)
        return self._differentiated[1].copy()

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self._is_calling = True
        result, self._is_calling = function(*arguments), False
        return result


def _turned(linear: LinearModel, length: float) -> Array:
    """Return the Jacobian in a basis whose first vector is along the residuals."""
    norms, n = np.where(linear.norms > 0, linear.norms, 1), len(linear.x)
    within = np.linalg.lstsq((linear.factor / norms).T, linear.gradient / norms / (length or 1))[0]
    along = np.array([1.0, *-within, -math.sqrt(max(1 - float(within @ within), 0))])
    turned = along[:, None] * (within @ linear.factor)
    turned[1 : n + 1] += linear.factor
    return turned

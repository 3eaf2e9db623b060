"""SciPy's loss functions: the cost is ½ Σ C² ρ(r² / C²), where C is `f_scale`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.arguments import number_between, real_array
from nlqn.core.space import EPS, Array

# Each gives ρ(z) and its first two derivatives.


def _soft_l1(z: Array) -> tuple[Array, ...]:
    root = np.sqrt(1 + z)
    return 2 * z / (root + 1), 1 / root, -0.5 / (root * (1 + z))


def _huber(z: Array) -> tuple[Array, ...]:
    root, is_far = np.sqrt(np.maximum(z, 1)), z > 1
    return np.where(is_far, 2 * root - 1, z), 1 / root, -0.5 * is_far / (root * root * root)


def _cauchy(z: Array) -> tuple[Array, ...]:
    return np.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2


def _arctan(z: Array) -> tuple[Array, ...]:
    return np.arctan(z), 1 / (1 + z * z), -2 * z / (1 + z * z) ** 2


LOSSES = {
    "linear": None,
    "soft_l1": _soft_l1,
    "huber": _huber,
    "cauchy": _cauchy,
    "arctan": _arctan,
}


class Loss:
    """A loss ρ with its scale, by name or as the user's function."""

    def __init__(self, loss: Any, f_scale: Any) -> None:
        if not (callable(loss) or (isinstance(loss, str) and loss in LOSSES)):
            raise ValueError(f"loss must be a function or one of {', '.join(LOSSES)}, not {loss!r}")
        self._rho: Callable[[Array], Any] | None = loss if callable(loss) else LOSSES[loss]
        self._scale = number_between("f_scale", f_scale, 0, math.inf)
        self.is_convex = loss in ("linear", "soft_l1", "huber")
        self.name = f"{'function' if callable(loss) else loss} {self._scale}"

    def cost(self, residuals: Array) -> float:
        if self._rho is None:
            return 0.5 * float(residuals @ residuals)
        # A bounded loss would turn an infinite residual into a finite cost.
        if not np.isfinite(residuals).all():
            return math.nan
        return 0.5 * self._scale**2 * float(self._terms(residuals)[0].sum())

    def weights(self, residuals: Array) -> Array | None:
        """Return ρ′, with which the gradient is Jᵀ(ρ′ r), or None if it is 1."""
        return None if self._rho is None else self._terms(residuals)[1]

    def pulls(self, residuals: Array) -> Array:
        """Return ρ′ r."""
        return residuals if self._rho is None else self._terms(residuals)[1] * residuals

    def modified(self, jacobian: Array, residuals: Array) -> Array:
        """Return SciPy's `jac`, whose square approximates the Hessian (Triggs and others, 1999)."""
        if self._rho is None:
            return jacobian
        _, first, second = self._terms(residuals)
        squares = first + 2 * second * (residuals / self._scale) ** 2
        return jacobian * np.sqrt(np.maximum(squares, EPS))[:, None]

    def _terms(self, residuals: Array) -> Array:
        assert self._rho is not None
        terms = real_array("the value of loss", self._rho((residuals / self._scale) ** 2))
        if terms.shape != (3, len(residuals)):
            raise ValueError(f"loss must return shape {(3, len(residuals))}, not {terms.shape}")
        return terms

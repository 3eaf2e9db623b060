"""What every objective provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Curve(NamedTuple):
    """A model and its data, as `curve_fit` takes them."""

    model: Callable[..., Any]
    x: Array
    y: Array
    sigma: Array
    has_guess: bool  # Whether the start is the user's own.

    def residuals(self, parameters: Array) -> Array:
        return np.asarray((self.model(self.x, *parameters) - self.y) / self.sigma)


@dataclass(frozen=True)
class Function:
    value: Callable[[Array], Any]
    gradient: Callable[[Array], Array]
    minimum: float | None = None
    minimizer: Array | None = None
    constraints: tuple[Any, ...] = ()  # In SciPy's forms.
    # Of one point, where the value is the residuals' sum of squares.
    residuals: Callable[[Array], Array] | None = None
    jacobian: Callable[[Array], Array] | None = None
    curve: Curve | None = None  # What the residuals come from, if that is known.


def sum_of_squares(
    residuals: Callable[[Array], Array],
    jacobian: Callable[[Array], Array],
    minimum: float | None = None,
    minimizer: Array | None = None,
) -> Function:
    def value(x: Array) -> Any:
        return np.array([value(row) for row in x]) if x.ndim == 2 else (r := residuals(x)) @ r

    def gradient(x: Array) -> Array:
        if x.ndim == 2:
            return np.array([gradient(row) for row in x])
        return 2 * residuals(x) @ jacobian(x)

    return Function(value, gradient, minimum, minimizer, (), residuals, jacobian)


def require_dimension(name: str, n: int, wanted: int) -> None:
    if n != wanted:
        raise ValueError(f"{name} has {wanted} dimensions, not {n}")


def random_rotation(n: int, rng: np.random.Generator) -> Array:
    """Draw an orthogonal matrix from the Haar measure."""
    q, r = np.linalg.qr(rng.standard_normal((n, n)))
    return q * np.sign(np.diag(r))

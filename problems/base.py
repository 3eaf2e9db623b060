"""What every objective provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Function:
    value: Callable[[Array], Any]
    gradient: Callable[[Array], Array]
    minimum: float | None = None
    minimizer: Array | None = None
    constraints: tuple[Any, ...] = ()  # In SciPy's forms.


def require_dimension(name: str, n: int, wanted: int) -> None:
    if n != wanted:
        raise ValueError(f"{name} has {wanted} dimensions, not {n}")


def random_rotation(n: int, rng: np.random.Generator) -> Array:
    """Draw an orthogonal matrix from the Haar measure."""
    q, r = np.linalg.qr(rng.standard_normal((n, n)))
    return q * np.sign(np.diag(r))

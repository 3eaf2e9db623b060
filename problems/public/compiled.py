"""A JAX function of one point, compiled once, as a NumPy function of a point or of rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from problems.base import Array
from problems.public.packages import jax_in_double_precision


def compiled(function: Callable[..., Any]) -> Callable[..., Array]:
    """Rows are evaluated one by one, so that no value depends on its batch."""
    jitted = jax_in_double_precision().jit(function)

    def apply(x: Array, *rest: Any) -> Any:
        if x.ndim == 2:
            return np.array([np.asarray(jitted(row, *rest)) for row in x])
        return np.array(jitted(x, *rest))[()]

    return apply

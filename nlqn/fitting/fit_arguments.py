"""Checks of the arguments that SciPy's `least_squares` has. Every error names its argument."""

import math
import numbers
from typing import Any

import numpy as np
from scipy.optimize import Bounds

from nlqn.core.arguments import JAC_NAMES, holds_no_point, positive_numbers
from nlqn.core.space import Array
from nlqn.search.scales import GUARD

METHODS = ("trf", "dogbox", "lm")
SOLVERS = (None, "exact", "lsmr")
LOCAL_OPTIONS = ("method", "xtol", "gtol", "tr_solver", "tr_options", "jac_sparsity")


def jacobian(jac: Any) -> Any:
    """Return a function or one of JAC_NAMES."""
    if not (jac is None or callable(jac) or (isinstance(jac, str) and jac in JAC_NAMES)):
        raise ValueError(f"jac must be a function or one of {JAC_NAMES}, not {jac!r}")
    return "2-point" if jac is None else jac


def sides(bounds: Any, n: int) -> tuple[Array, Array]:
    given = (bounds.lb, bounds.ub) if isinstance(bounds, Bounds) else bounds
    try:
        lower, upper = (-np.inf, np.inf) if bounds is None else given
        lower, upper = (np.broadcast_to(np.array(side, dtype=float), n) for side in (lower, upper))
    except (TypeError, ValueError):
        raise ValueError(
            f"bounds must be (lower, upper), each one number or {n}, and not (low, high) pairs"
        ) from None
    if (is_empty := holds_no_point(lower, upper)).any():
        i = np.argmax(is_empty)
        raise ValueError(
            f"bounds hold no point for parameter {i}, from {lower[i]} to {upper[i]}: they are "
            "read as (lower, upper), with inf for no limit"
        )
    return lower, upper


def require_within(start: Array, lower: Array, upper: Array) -> None:
    if (is_outside := (start < lower) | (start > upper)).any():
        i = np.argmax(is_outside)
        raise ValueError(
            f"Initial guess is outside of provided bounds: parameter {i} is {start[i]}, and not "
            f"from {lower[i]} to {upper[i]}"
        )


def search_scales(x_scale: Any, lower: Array, upper: Array) -> Array | None:
    """Return `x_scale` as `sigma0`. A box stays the region to search."""
    # 1 was SciPy's default, which wrappers pass on.
    if x_scale is None or (isinstance(x_scale, str | numbers.Real) and x_scale in ("jac", 1)):
        return None
    scales, widths = positive_numbers("x_scale", x_scale, len(lower)), upper / 2 - lower / 2
    return np.where((widths > 0) & (widths <= GUARD * scales), widths, scales)


def take_local_options(options: dict[str, Any]) -> None:
    """Remove those that only steer SciPy's own solvers. A misspelt value is still a mistake."""
    method, xtol, gtol, tr_solver, *_ = [options.pop(name, None) for name in LOCAL_OPTIONS]
    if method not in (None, *METHODS):
        raise ValueError(f"method must be one of {METHODS}, not {method!r}")
    if tr_solver not in SOLVERS:
        raise ValueError(f"tr_solver must be one of {SOLVERS}, not {tr_solver!r}")
    tolerance("xtol", xtol)
    tolerance("gtol", gtol)


def tolerance(name: str, value: Any) -> float:
    if not (value is None or (isinstance(value, numbers.Real) and 0 <= float(value) < math.inf)):
        raise ValueError(f"{name} must be None or a number of at least 0, not {value!r}")
    return float(value or 0)

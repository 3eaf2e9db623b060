"""Checks of the arguments that SciPy's `least_squares` has. Every error names its argument."""

import math
import numbers
from typing import Any

import numpy as np
from scipy.optimize import Bounds

from nlqn.core.arguments import JAC_NAMES, holds_no_point, positive_numbers, whole_number
from nlqn.core.space import Array
from nlqn.fitting.losses import Loss
from nlqn.search.scales import GUARD

CHOICES = {"method": ("trf", "dogbox", "lm"), "tr_solver": ("exact", "lsmr"), "verbose": (0, 1, 2)}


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


class Settings:
    """SciPy's options for a fit, which it takes out of `options` and checks."""

    def __init__(self, n: int, options: dict[str, Any]) -> None:
        take = options.pop
        self.loss = Loss(take("loss", "linear"), take("f_scale", 1.0))
        self.ftol, self.x_scale = tolerance("ftol", take("ftol", 1e-8)), take("x_scale", None)
        cap, steps = take("max_nfev", None), take("diff_step", None)
        self.max_nfev = math.inf if cap is None else whole_number("max_nfev", cap)
        self.diff_step = None if steps is None else positive_numbers("diff_step", steps, n)
        self.has_guess = take("has_guess", True)  # Only `curve_fit` may have none.
        self.method, self.verbose = options.get("method") or "trf", options.get("verbose", 0)
        # Most of the rest change nothing here, but a misspelt value is still a mistake.
        for name, allowed in CHOICES.items():
            if (value := take(name, None)) not in (None, *allowed):
                raise ValueError(f"{name} must be one of {allowed}, not {value!r}")
        for name in ("xtol", "gtol"):
            tolerance(name, take(name, None))
        take("tr_options", None)
        take("jac_sparsity", None)


def tolerance(name: str, value: Any) -> float:
    if not (value is None or (isinstance(value, numbers.Real) and 0 <= float(value) < math.inf)):
        raise ValueError(f"{name} must be None or a number of at least 0, not {value!r}")
    return float(value or 0)

"""How far a point violates SciPy's forms of constraints. The counter trusts no solver with this."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

from problems.base import Array

FORMS = (LinearConstraint, NonlinearConstraint, dict)


def violation(constraints: Iterable[Any], x: Array) -> float:
    """Return the largest violation, which is NaN if a constraint is."""
    excesses = [0.0]
    for constraint in constraints:
        if isinstance(constraint, dict):
            values = constraint["fun"](x.copy(), *constraint.get("args", ()))
            lower, upper = 0.0, 0.0 if constraint["type"].lower() == "eq" else np.inf
        else:
            is_linear = isinstance(constraint, LinearConstraint)
            values = constraint.A @ x if is_linear else constraint.fun(x.copy())
            lower, upper = constraint.lb, constraint.ub
        values = np.asarray(values, dtype=float).ravel()
        excesses.append(np.maximum(np.subtract(lower, values), values - upper).max(initial=0))
    return float(np.max(excesses))

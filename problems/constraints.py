"""SciPy's forms of constraints, for the counter, which trusts no solver, and for SLSQP."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

from problems.base import Array

FORMS = (LinearConstraint, NonlinearConstraint, dict)


def violation(constraints: Iterable[Any], x: Array) -> float:
    """Return the largest violation, which is NaN if a constraint is."""
    excesses = [excess(constraint, x).max(initial=0) for constraint in constraints]
    return float(np.max([0.0, *excesses]))


def excess(constraint: Any, x: Array) -> Array:
    values, lower, upper = _rows(constraint, x)
    with np.errstate(invalid="ignore"):  # An infinite value meets an infinite limit.
        beyond = np.maximum(lower - values, values - upper)
    return np.where((lower <= values) & (values <= upper), 0.0, beyond)


def for_slsqp(constraints: Sequence[Any], x: Array, ctol: float) -> Sequence[Any]:
    """SLSQP can crash on more equalities than variables, so it then gets narrow ranges instead."""
    limits = [_rows(constraint, x)[1:] for constraint in constraints]
    if sum((lower == upper).sum() for lower, upper in limits) <= len(x):
        return constraints
    ranges = []
    for constraint, (lower, upper) in zip(constraints, limits, strict=True):
        room, (fun, jac) = np.where(lower == upper, ctol / 2, 0), _functions(constraint)
        ranges.append(NonlinearConstraint(fun, lower - room, upper + room, jac=jac))
    return ranges


def _rows(constraint: Any, x: Array) -> list[Array]:
    """Return the values at x, and their lower and upper limits."""
    if isinstance(constraint, dict):
        limits = 0.0, 0.0 if constraint["type"].lower() == "eq" else np.inf
    else:
        limits = constraint.lb, constraint.ub
    values = np.asarray(_functions(constraint)[0](x.copy()), dtype=float).ravel()
    return list(np.broadcast_arrays(values, *limits))


def _functions(constraint: Any) -> tuple[Any, Any]:
    if isinstance(constraint, LinearConstraint):
        return constraint.A.dot, lambda _: constraint.A
    if isinstance(constraint, NonlinearConstraint):
        return constraint.fun, constraint.jac
    fun, jac, args = constraint["fun"], constraint.get("jac"), constraint.get("args", ())
    return lambda x: fun(x, *args), (lambda x: jac(x, *args)) if callable(jac) else "2-point"

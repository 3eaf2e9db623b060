"""The local solver with which a stated minimum is checked."""

import math
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from problems.base import Array, Function
from problems.constraints import for_slsqp, violation

CTOL = 1e-8  # The suite's default.
MOST_VARIABLES, MOST_ROWS = 200, 600  # For SLSQP, which is dense.
SLSQP = {"method": "SLSQP", "options": {"ftol": 1e-13, "maxiter": 500}}
LBFGSB = {"method": "L-BFGS-B", "options": {"ftol": 1e-15, "gtol": 1e-9, "maxfun": 3000}}
ROUNDS = 3  # SLSQP often stops early, and then goes on from a fresh Hessian.


class Point(NamedTuple):
    value: float = math.inf
    x: Array | None = None


def lowest(function: Function, bounds: Array, starts: Iterable[Array], units: Array) -> Point:
    """Return the lowest feasible point that descents from the starts evaluate.

    `units` are the variables' sizes. SLSQP depends on them, so it runs both with and without.
    """
    both = [np.ones(len(units))] + [units] * bool(len(units) <= MOST_VARIABLES and np.ptp(units))
    ends = (_descend(function, bounds, np.clip(x, *bounds), unit) for x in starts for unit in both)
    best = min(ends, key=lambda end: end.value, default=Point())
    if best.x is None or not (off := violation(function.constraints, best.x)):
        return best
    x = _onto_constraints(function, bounds, best.x)
    is_mended = violation(function.constraints, x) < off and np.allclose(x, best.x, atol=CTOL)
    return Point(float(function.value(x)), x) if is_mended else best


def _onto_constraints(function: Function, bounds: Array, x: Array) -> Array:
    """Take one Newton step. A minimum that gains from CTOL is out of an exact solver's reach."""
    rows, needs = [], []
    for constraint in function.constraints:
        values = constraint.fun(x)
        is_lower = values - constraint.lb <= constraint.ub - values
        need = np.where(is_lower, constraint.lb, constraint.ub) - values
        is_active = np.abs(need) <= CTOL
        rows.append(constraint.jac(x)[is_active])
        needs.append(need[is_active])
    is_free = (x - bounds[0] > CTOL) & (bounds[1] - x > CTOL)
    system = np.nan_to_num(np.vstack(rows), posinf=0, neginf=0) * is_free
    return np.clip(x + np.linalg.lstsq(system, np.concatenate(needs))[0], *bounds)


def _descend(function: Function, bounds: Array, x: Array, units: Array) -> Point:
    best, height = Point(), 1.0

    def value(u: Array) -> float:
        nonlocal best
        found = float(function.value(point := np.clip(u * units, *bounds)))
        if -math.inf < found < best.value and violation(function.constraints, point) <= CTOL:
            best = Point(found, point)
        return found / height

    def gradient(u: Array) -> Array:
        return function.gradient(u * units) * units / height

    constraints = [
        NonlinearConstraint(
            lambda u, c=c: c.fun(u * units), c.lb, c.ub, lambda u, c=c: c.jac(u * units) * units
        )
        for c in function.constraints
    ]
    is_small, u = len(x) <= MOST_VARIABLES, x / units
    options = {"bounds": Bounds(*bounds / units), **(SLSQP if is_small else LBFGSB)}
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for attempt in range(ROUNDS if is_small else 1):
            if attempt or (units != 1).any():  # SLSQP's first step is the gradient itself.
                height = max(float(np.nan_to_num(np.abs(height * gradient(u)).max())), 1.0)
            rows = for_slsqp(constraints, u, CTOL)
            end = minimize(value, u, jac=gradient, constraints=rows, **options).x
            u = best.x / units if best.x is not None else end if np.isfinite(end).all() else u
    return best

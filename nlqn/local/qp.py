"""Convex quadratic programs, reduced to SciPy's non-negative least squares.

The reduction is that of Lawson and Hanson, Solving Least Squares Problems, Chapter 23.
"""

import math

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

from nlqn.space import Array

RANK_TOLERANCE = 1e-10
CONSISTENT = 1e-7
ELASTIC_WEIGHT = 1e6


def solve_qp(
    hessian: Array, slope: Array, rows: Array, low: Array, high: Array, soft: int
) -> tuple[Array, Array] | None:
    """Minimize ½ pᵀHp + bᵀp subject to low <= rows p <= high. Return p and the multipliers.

    If no p fits, the first `soft` rows are met as well as possible. None means numerical failure.
    """
    norms = np.linalg.norm(rows, axis=1)
    norms[norms == 0] = np.inf  # No step can change such a row.
    rows = rows / norms[:, None]
    low, high = (
        np.nan_to_num(limit / norms, nan=0, posinf=np.inf, neginf=-np.inf) for limit in (low, high)
    )
    n, size = len(slope), float(np.trace(hessian)) / len(slope)
    if not (0 < size < math.inf and np.isfinite(slope).all()):
        return None
    hessian, slope = hessian / size, slope / size
    solution = _strict(hessian, slope, rows, low, high)
    if solution is None and soft:
        wide = np.diag(np.full(n + soft, ELASTIC_WEIGHT))
        wide[:n, :n] = hessian
        elastic = np.hstack((rows, np.eye(len(rows), soft)))
        solution = _strict(wide, np.append(slope, np.zeros(soft)), elastic, low, high)
    return None if solution is None else (solution[0][:n], solution[1] * size / norms)


def _strict(
    hessian: Array, slope: Array, rows: Array, low: Array, high: Array
) -> tuple[Array, Array] | None:
    n, used = len(slope), rows.any(axis=1)
    equal = used & (low == high)
    step, free, inverse = np.zeros(n), np.eye(n), np.zeros((n, 0))
    if equal.any():
        left, singular, right = np.linalg.svd(rows[equal])
        rank = int((singular > RANK_TOLERANCE * singular[0]).sum())
        inverse = right[:rank].T / singular[:rank] @ left[:, :rank].T
        step, free = inverse @ low[equal], right[rank:].T

    above, below = used & ~equal & (low > -np.inf), used & ~equal & (high < np.inf)
    sides = np.concatenate((rows[above], -rows[below]))
    needs = np.concatenate((low[above], -high[below]))
    forces = np.zeros(len(sides))
    if free.size:
        factor, failed = lapack.dpotrf(free.T @ hessian @ free, clean=True)
        if failed:
            return None
        whiten = free @ lapack.dtrtri(factor)[0]
        step = step - whiten @ ((slope + hessian @ step) @ whiten)
        if (nearest := _least_distance(sides @ whiten, needs - sides @ step)) is None:
            return None
        step, forces = step + whiten @ nearest[0], nearest[1]

    reached = rows @ step
    missed = np.maximum(low - reached, reached - high)[used].max(initial=0)
    if not missed <= CONSISTENT * (1 + np.abs(step).max()):
        return None
    multipliers = np.zeros(len(rows))
    multipliers[above] += forces[: above.sum()]
    multipliers[below] -= forces[above.sum() :]
    multipliers[equal] = (hessian @ step + slope - forces @ sides) @ inverse
    return step, multipliers


def _least_distance(sides: Array, needs: Array) -> tuple[Array, Array] | None:
    """Return the shortest z with sides z >= needs, and the multipliers."""
    norms = np.linalg.norm(sides, axis=1)
    norms[norms <= RANK_TOLERANCE * norms.max(initial=0)] = np.inf
    needs = needs / norms
    if (unit := needs.max(initial=0)) <= 0:
        return np.zeros(sides.shape[1]), np.zeros(len(sides))
    system = np.vstack((sides.T / norms, np.maximum(needs / unit, -1e12)))
    try:
        weights = nnls(system, np.eye(len(system))[-1], maxiter=10 * len(sides) + 30)[0]
    except (RuntimeError, ValueError):
        return None
    fitted = system @ weights
    if not (gap := 1 - fitted[-1]) > 1e-13:
        return None
    return unit / gap * fitted[:-1], unit / gap * weights / norms

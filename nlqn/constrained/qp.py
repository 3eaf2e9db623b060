"""Convex quadratic programs, reduced to SciPy's non-negative least squares.

The reduction is that of Lawson and Hanson, Solving Least Squares Problems, Chapter 23.
"""

import math

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

from nlqn.core.space import Array, Box, Mask

# Margins over rounding, for rows of length 1.
RANK_TOLERANCE, CONSISTENT, ON_BOUND = 1e-10, 1e-7, 1e-13
# Set by judgement.
ELASTIC_WEIGHT = 1e6  # The cost of violating a soft row, relative to the Hessian.
FEW = 20  # A QP with this many variables costs little more than any smaller one.

Solution = tuple[Array, Array] | None  # The step and the multipliers, or None on a failure.


def solve_in_box(hessian: Array, slope: Array, rows: Array, limits: Box, box: Box) -> Solution:
    """Do as `solve_qp`, with all rows soft and p within `box`.

    Variables that lie on a bound are held there until a multiplier objects, which keeps it small.
    """
    at_low, at_high = box[0] >= -ON_BOUND, box[1] <= ON_BOUND
    free = ~(at_low | at_high)
    while len(free) > FEW and free.any() and not free.all():
        if (solution := _with_free(hessian, slope, rows, limits, box, free, 0)) is None:
            break
        step, multipliers = solution
        is_fixed = ~rows[:, free].any(axis=1)
        if (limits[0][is_fixed] > 0).any() or (limits[1][is_fixed] < 0).any():
            break
        pull = np.where(at_low, -1, 1) * (hessian @ step + slope - multipliers @ rows) * ~free
        if not (objecting := int((pull > 0).sum())):
            return solution
        free[np.argsort(-pull)[: min(objecting, max(FEW, free.sum()))]] = True
    return _with_free(hessian, slope, rows, limits, box, np.ones(len(free), dtype=bool), len(rows))


def _with_free(
    hessian: Array, slope: Array, rows: Array, limits: Box, box: Box, free: Mask, soft: int
) -> Solution:
    low, high = box[0][free], box[1][free]
    bounded = np.isfinite(low) | np.isfinite(high)
    hessian = hessian if free.all() else hessian[np.ix_(free, free)]
    with_box = np.vstack((rows[:, free], np.eye(len(low))[bounded]))
    low, high = np.append(limits[0], low[bounded]), np.append(limits[1], high[bounded])
    if (solution := solve_qp(hessian, slope[free], with_box, low, high, soft)) is None:
        return None
    step = np.zeros(len(free))
    step[free] = solution[0]
    return step, solution[1][: len(rows)]


def solve_qp(
    hessian: Array, slope: Array, rows: Array, low: Array, high: Array, soft: int
) -> Solution:
    """Minimize ½ pᵀHp + bᵀp subject to low <= rows p <= high. Return p and the multipliers.

    If no p fits, the first `soft` rows are met as well as possible. None means numerical failure.
    """
    norms = np.abs(rows).max(axis=1)
    norms[norms == 0] = np.inf  # No step can change such a row.
    # Taking the norm in two steps avoids underflow.
    norms *= np.maximum(np.linalg.norm(rows / norms[:, None], axis=1), 1)
    rows = rows / norms[:, None]
    low, high = low / norms, high / norms
    low[np.isnan(low)], high[np.isnan(high)] = 0, 0
    n, size = len(slope), float(np.trace(hessian)) / len(slope)
    if not (0 < size < math.inf and np.isfinite(slope).all()):
        return None
    hessian, slope = hessian / size, slope / size
    solution = _strict(hessian, slope, rows, low, high)
    if solution is None and soft and (equal := low == high).sum() > 1:
        # Equalities that follow from each other disagree when linearized. Elastic ones would pull
        # against each other, with huge multipliers.
        nearest = np.linalg.lstsq(rows[equal], low[equal], rcond=RANK_TOLERANCE)[0]
        low[equal] = high[equal] = rows[equal] @ nearest
        solution = _strict(hessian, slope, rows, low, high)
    if solution is None and soft:
        wide = np.diag(np.full(n + soft, ELASTIC_WEIGHT))
        wide[:n, :n] = hessian
        elastic = np.hstack((rows, np.eye(len(rows), soft)))
        solution = _strict(wide, np.append(slope, np.zeros(soft)), elastic, low, high)
    return None if solution is None else (solution[0][:n], solution[1] * size / norms)


def _strict(hessian: Array, slope: Array, rows: Array, low: Array, high: Array) -> Solution:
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
        whiten = free
        # A projection has H = I, which needs no factorization.
        if not np.array_equal(hessian, np.eye(n)):
            factor, failed = lapack.dpotrf(free.T @ hessian @ free, clean=True)
            if failed:
                return None
            whiten = free @ lapack.dtrtri(factor)[0]
        step = step - whiten @ ((slope + hessian @ step) @ whiten)
        whitened = sides @ whiten
        if equal.any():  # No free step changes an inequality that follows from the equalities.
            left_over = sides - sides @ right[:rank].T @ right[:rank]
            whitened[np.linalg.norm(left_over, axis=1) <= RANK_TOLERANCE] = 0
        if (nearest := _least_distance(whitened, needs - sides @ step)) is None:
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


def _least_distance(sides: Array, needs: Array) -> Solution:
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

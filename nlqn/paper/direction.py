"""The non-local Newton direction (Corollary 1) and its trust region (Remark 1)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from nlqn.core.linalg import eigh
from nlqn.core.space import Array

SECULAR_TOLERANCE, SECULAR_STEPS = 1e-12, 100  # A margin over rounding, and a safeguard.
TRIDIAGONAL_FROM = 12  # Variables, for speed alone. Below, an eigendecomposition costs less.
SAFE_SHIFT = 1e-6  # Relative to ‖H‖. Closer to the hard case, linear solves lose their digits.


def newton_direction(hessian: Array, slope: Array, trust_region: bool = True) -> Array:
    """Return Δx = −H⁻¹b or, if the model has no minimum, its minimizer on the unit ball.

    Without `trust_region`, the linear system is solved whatever the signs of the curvature.
    """
    _, solution, not_definite = lapack.dposv(hessian.T, slope, lower=True)
    if not not_definite:
        return -solution
    if trust_region:
        return trust_region_step(hessian, slope)
    return -np.linalg.lstsq(hessian, slope)[0].astype(float)


def trust_region_step(hessian: Array, slope: Array) -> Array:
    """Minimize ½ sᵀHs + bᵀs over ‖s‖ ≤ 1 exactly (Moré and Sorensen, 1983).

    The solution is s = −(H + λI)⁻¹b. The unknown here is the shift λ + λ_min, which keeps its
    digits when it is tiny, next to the hard case.
    """
    step = _by_tridiagonal(hessian, slope) if len(slope) >= TRIDIAGONAL_FROM else None
    return _by_eigenvectors(hessian, slope) if step is None else step


def _by_eigenvectors(hessian: Array, slope: Array) -> Array:
    curvatures, basis = eigh(hessian)
    lowest, pull = float(curvatures[0]), -(slope @ basis)
    gaps = curvatures - lowest
    shift = max(lowest, 0.0, float((np.abs(pull) - gaps).max()))  # At most the root.
    if shift == 0:
        gaps[pull == 0] = 1.0  # Their fraction of the step is 0, and not 0 / 0.
    step, shift = _secular_root(lambda shift, vector: vector / (gaps + shift), pull, shift)
    if shift == 0 and lowest < 0:  # The hard case.
        step[0] = math.sqrt(max(1 - step.dot(step), 0))
    return basis @ step


def _by_tridiagonal(hessian: Array, slope: Array) -> Array | None:
    """Take a third of the time, or return None if s is inside the ball or near the hard case."""
    n = len(slope)
    work = int(lapack.dsytrd_lwork(n, lower=True)[0])
    reflectors, diagonal, beside, factors, _ = lapack.dsytrd(hessian.T, lower=True, lwork=work)
    _, eigenvalues, *_, failed = lapack.dstebz(diagonal, beside, 2, 0, 0, 1, 1, 0, "E")
    lowest, size = eigenvalues[0], max(np.abs(diagonal).max(), np.abs(beside).max())
    if failed or not size > 0:
        return None
    reflectors, gaps = np.asfortranarray(reflectors[1:, :-1]), diagonal - lowest

    def times_q(vector: Array, transposed: str) -> Array:
        rest = lapack.dormqr("L", transposed, reflectors, factors, vector[1:, None], 1)[0]
        return np.append(vector[0], rest)

    def solve(shift: float, vector: Array) -> Array:
        return lapack.dptsv(gaps + shift, beside, vector)[2]

    first = max(lowest, SAFE_SHIFT * size)
    step, shift = _secular_root(solve, times_q(-slope, "T"), first)
    return times_q(step, "N") if first < shift < math.inf else None


def _secular_root(
    solve: Callable[[float, Array], Array], pull: Array, shift: float
) -> tuple[Array, float]:
    """Newton's method on 1/‖s‖ = 1, which rises monotonically from a shift below the root."""
    for _ in range(SECULAR_STEPS):
        step = solve(shift, pull)
        squared = float(step.dot(step))
        if not squared > 1 + SECULAR_TOLERANCE:
            break
        shift += squared * (math.sqrt(squared) - 1) / step.dot(solve(shift, step))
    return step, shift

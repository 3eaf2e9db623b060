"""The non-local Newton direction (Corollary 1) and its trust region (Remark 1)."""

import math

import numpy as np
from scipy.linalg import lapack

from nlqn.fit import eigh
from nlqn.space import Array

SECULAR_TOLERANCE = 1e-12
SECULAR_STEPS = 100


def newton_direction(hessian: Array, slope: Array, trust_region: bool = True) -> Array:
    """Return Δx = −H⁻¹b or, if the model has no minimum, its minimizer on the unit ball.

    Without `trust_region`, the linear system is solved whatever the signs of the curvature.
    """
    _, solution, not_definite = lapack.dposv(hessian, slope)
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
    curvatures, basis = eigh(hessian)
    lowest = float(curvatures[0])
    pull = -(slope @ basis)
    gaps = curvatures - lowest
    shift = max(lowest, 0.0, float((np.abs(pull) - gaps).max()))  # At most the root.
    if shift == 0:
        gaps[pull == 0] = 1.0  # Their share of the step is 0, and not 0 / 0.

    for _ in range(SECULAR_STEPS):
        shifted = gaps + shift
        step = pull / shifted
        squared = float(step.dot(step))
        if not squared > 1 + SECULAR_TOLERANCE:
            break
        # Newton's method on 1/‖s‖ = 1, which rises monotonically to the root.
        shift += squared * (math.sqrt(squared) - 1) / step.dot(step / shifted)

    if shift == 0 and lowest < 0 and squared < 1:  # The hard case.
        step[0] = math.sqrt(1 - squared)
    return basis @ step

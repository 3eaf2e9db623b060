"""How far to trust a fit: its covariance, and other fits that the data cannot rule out."""

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.api.fit_job import FitJob
from nlqn.core.space import Array
from nlqn.fitting.linear import triangular_factor

ERROR_MARGIN = 3.0
# Both are sums of squares, in units of the data's variance. With few points, less will do.
ABOUT_AS_GOOD = 9.0  # Three standard deviations.
CLEARLY_DIFFERENT = 25.0  # Five.


def unit_covariance(job: FitJob, jacobian: Array) -> Array | None:
    """Return (JᵀJ)⁻¹ of the free parameters, or None if J's errors could make it singular."""
    free, covariance = job.space.free, np.zeros((jacobian.shape[1],) * 2)
    if not len(free):
        return covariance
    factor = triangular_factor(jacobian if len(free) == len(covariance) else jacobian[:, free])
    norms = np.hypot.reduce(factor)
    if job.linear is None or not (np.isfinite(norms).all() and norms.all()):
        return None
    # With columns of one length, the parameters' units cannot pass for a lack of rank.
    _, roots, directions = np.linalg.svd(factor / norms)
    errors = np.maximum(job.linear.errors, np.finfo(float).eps * len(jacobian) ** 0.5)
    if (roots <= ERROR_MARGIN * np.abs(directions) @ errors).any():
        return None
    half = directions / roots[:, None] / norms
    covariance[np.ix_(free, free)] = half.T @ half
    return covariance if np.isfinite(covariance).all() else None


def rival(job: FitJob, best: OptimizeResult, variance: float) -> tuple[Array, float] | None:
    """Return the parameters and cost of a fit that is about as good, but predicts otherwise."""
    if job.search is None:
        return None
    allowed = min(ABOUT_AS_GOOD * variance, max(best.cost / 2, variance))
    clear = min(CLEARLY_DIFFERENT * variance, max(2 * best.cost, 4 * variance))
    for x, cost, residuals in job.other_fits(best.cost + allowed / 2):
        # Within one basin, the predictions differ by as much as the sums of squares do.
        expected = 8 * (abs(cost - best.cost) + job.search.archive.noise_level)
        if np.square(residuals - best.fun).sum() > clear + expected:
            return x, cost
    return None

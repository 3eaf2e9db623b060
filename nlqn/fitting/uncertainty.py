"""How far to trust a fit: its covariance, and other fits that the data cannot rule out."""

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.space import Array
from nlqn.fitting import tuning
from nlqn.fitting.linear import USELESS, triangular_factor, unit_spectrum
from nlqn.fitting.result import CONVERGED, FitReport
from nlqn.fitting.subproblem import WORST_ERROR

# Set by judgement.
ERROR_MARGIN = 3.0  # A singular value counts if it is this many times the Jacobian's errors.
# A sum of squares, in units of the data's variance. With few points, less will do.
CLEARLY_DIFFERENT = 25.0  # Five standard deviations.


def covariance(fit: FitReport, result: OptimizeResult, is_absolute: bool = False) -> Array:
    """Return the parameters' covariance, which is infinite where it cannot be estimated."""
    with np.errstate(all="ignore"):
        found = _unit_covariance(fit, result.jac)
        scatter = 1.0 if is_absolute else _scatter(fit, result)
        if found is None or scatter is None:
            return np.full((len(result.x),) * 2, np.inf)
        return found * scatter


def doubts(fit: FitReport, result: OptimizeResult, found: Array, is_absolute: bool) -> list[str]:
    """Return all that speaks against a fit with this covariance."""
    said = [] if result.settled and result.status == CONVERGED else [result.message]
    scatter = _scatter(fit, result)
    variance = max(scatter or 0.0, 1.0) if is_absolute else scatter or 0.0
    if other := _rival(fit, result, variance):
        said.append(
            f"A clearly different prediction fits about as well: the parameters {other[0]} have "
            f"a sum of squares of {2 * other[1]:.6g}, against {2 * result.cost:.6g} for "
            f"{result.x}. The covariance does not cover that. More data or bounds can decide."
        )
    if not np.isfinite(found).all():
        reason = "the data do not determine some parameter, or the model has no slope in it"
        if scatter is None:
            reason = "there are no more points than parameters"
        elif fit.linear is None:
            reason = "the search ended before it had the Jacobian there"
        # This sentence comes first, so that a filter for SciPy's warning matches it.
        said.insert(0, f"Covariance of the parameters could not be estimated: {reason}.")
    return said


def _scatter(fit: FitReport, result: OptimizeResult) -> float | None:
    freedom = len(result.fun) - fit.space.n
    return 2 * result.cost / freedom if freedom > 0 else None


def _unit_covariance(fit: FitReport, jacobian: Array) -> Array | None:
    """Return (JᵀJ)⁻¹ of the free parameters, or None if J's errors could make it singular."""
    free, full = fit.space.free, np.zeros((jacobian.shape[1],) * 2)
    if not len(free):
        return full
    factor = triangular_factor(jacobian if len(free) == len(full) else jacobian[:, free])
    norms = np.hypot.reduce(factor)
    if fit.linear is None or (spectrum := unit_spectrum(factor, norms)) is None:
        return None
    roots, directions = spectrum
    errors = np.where(fit.linear.errors < USELESS, np.fmin(fit.linear.errors, WORST_ERROR), 1)
    errors = np.maximum(errors, np.finfo(float).eps * len(jacobian) ** 0.5)
    if (roots <= ERROR_MARGIN * np.abs(directions) @ errors).any():
        return None
    half = directions / roots[:, None] / norms
    full[np.ix_(free, free)] = half.T @ half
    return full if np.isfinite(full).all() else None


def _rival(fit: FitReport, best: OptimizeResult, variance: float) -> tuple[Array, float] | None:
    """Return the parameters and cost of a fit that is about as good, but predicts otherwise."""
    allowed = min(tuning.ABOUT_AS_GOOD * variance, max(best.cost / 2, variance))
    clear = min(CLEARLY_DIFFERENT * variance, max(2 * best.cost, 4 * variance))
    for other in fit.comparison.others:
        if not (other.is_minimum and other.cost <= best.cost + allowed / 2):
            continue
        x, residuals = fit.space.to_user(other.x), other.residuals
        if residuals is None:
            residuals = fit.reduction.residuals(x, is_paid=True)
        # Within one basin, the predictions differ by as much as the sums of squares do.
        expected = 8 * (abs(other.cost - best.cost) + fit.comparison.tolerance)
        if np.square(residuals - best.fun).sum() > clear + expected:
            return x, other.cost
    return None

"""The fields that SciPy's `least_squares` returns, beside our own."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.requests import Status
from nlqn.core.space import Array
from nlqn.fitting.kind import FitSearch
from nlqn.fitting.losses import Loss
from nlqn.search.descent import State

# SciPy's codes for `status`.
STOPPED, FAILED, UNFINISHED, CONVERGED, STALLED = -2, -1, 0, 2, 3


def status_code(status: Status, search: FitSearch | None, cost: float, ftol: float) -> int:
    """It speaks of the best point, since a search that has spent its budget has not failed."""
    if status == Status.CALLBACK:
        return STOPPED
    if status == Status.EXCEPTION or not math.isfinite(cost):
        return FAILED
    if search is None or search.closing.is_at_minimum():
        return CONVERGED
    if search.closing.has_ended():
        return STALLED
    end = search.archive.chosen
    if (
        end
        and end.state is State.OPEN
        and end.value == cost
        and end.predicted_decrease <= ftol * cost
    ):
        return CONVERGED
    return UNFINISHED


def slopes_at(
    x: Array, residuals: Array, jacobian: Array, loss: Loss, box: tuple[Array, Array]
) -> OptimizeResult:
    weights, (lower, upper) = loss.weights(residuals), box
    gradient = (residuals if weights is None else weights * residuals) @ jacobian
    is_held = np.where(gradient > 0, x <= lower, x >= upper) | (lower == upper)
    return OptimizeResult(
        jac=loss.modified(jacobian, residuals),
        grad=gradient,
        optimality=float(np.abs(gradient[~is_held]).max(initial=0)),
        active_mask=np.where(x <= lower, -1, x >= upper),
    )


def lead_with(
    result: OptimizeResult, x: Array, cost: float, is_lower: Callable[[float, float], bool]
) -> None:
    """Other points may be lower than x by rounding, which the lists should not show."""
    history = result.history
    history = history[: np.count_nonzero(history[:, 1] > cost) + 1]
    history[-1, 1], result.history = cost, history
    if not (ties := sum(not is_lower(cost, value) for value in result.funl)):
        return
    own = int(np.abs(result.xl[:ties] - x).sum(axis=1).argmin())
    order = [own, *(row for row in range(len(result.funl)) if row != own)]
    result.xl, result.hits = result.xl[order], result.hits[order]
    result.funl = np.maximum(result.funl[order], cost)
    result.xl[0], result.funl[0] = x, cost

"""A fit's result: the fields that SciPy's `least_squares` returns, beside our own."""

import math
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.space import Array, Box
from nlqn.core.status import Status
from nlqn.fitting.comparison import FitComparison
from nlqn.fitting.fit_arguments import Settings
from nlqn.fitting.linear import LinearModel
from nlqn.fitting.losses import Loss
from nlqn.fitting.reduction import Reduction
from nlqn.fitting.residuals import interior
from nlqn.search.descent import State
from nlqn.search.state import SearchState
from nlqn.search.ties import lead_with
from nlqn.smooth.finish import Polish

# SciPy's codes for `status`.
STOPPED, FAILED, UNFINISHED, CONVERGED, STALLED = -2, -1, 0, 2, 3


class Outcome(NamedTuple):
    """The fit to report, with its residuals and its model if they are at hand."""

    x: Array
    cost: float
    residuals: Array | None
    linear: LinearModel | None


class FitReport:
    """Chooses among fits that tie, and rewrites the results of `minimize` as those of a fit."""

    def __init__(self, state: SearchState, finish: Polish, reduction: Reduction) -> None:
        self.space, self.reduction, self._failures = state.space, reduction, state.driver.failures
        self.comparison = cast(FitComparison, state.archive.comparison)
        self._best, self._finish, self._ties = state.best, finish, state.archive.ties
        self.linear: LinearModel | None = None  # At the result's x, if the run got that far.

    def restore(self) -> None:
        """Fetch the arrays that a checkpoint's replay has left out."""
        if linear := self._chosen():
            self.reduction.restore(linear)
        else:
            self.reduction.residuals(self._best.x)

    def outcome(self, lowest: OptimizeResult) -> Outcome:
        if (linear := self._chosen()) and linear.jacobian is not None:
            x = self.space.to_user(linear.x).copy()
            return Outcome(x, linear.cost, linear.residuals, linear)
        value = self._best.value if self._best.value < math.inf else lowest.fun
        return Outcome(self._best.x.copy(), value, self._best.source, None)

    def rewrite(self, result: OptimizeResult, settings: Settings, box: Box) -> None:
        x, cost, residuals, self.linear = self.outcome(result)
        jacobian = self.linear.jacobian if self.linear else None
        if self.linear:
            lead_with(result, x, cost, self.comparison.is_lower)
        if residuals is None:
            residuals = np.full(self.reduction.size, np.nan)
        if jacobian is None:
            jacobian = np.full((len(residuals), len(x)), np.nan)
        code = self._status(result, cost, settings.ftol)
        del result.maxcv, result.fun_error
        result.update(x=x, cost=cost, fun=residuals, status=code, success=code == CONVERGED)
        _add_slopes(result, jacobian, settings.loss, box)
        result.x, result.xl = off_zero(x, box), off_zero(result.xl, box)

    def _chosen(self) -> LinearModel | None:
        """Return the model at the best point, or at one that ties with it and is preferred."""
        preferred: Any = self._ties.preferred
        for linear in (preferred and preferred.linear, self._best.derivatives):
            if linear and not self.comparison.is_lower(self._best.value, linear.cost):
                return linear
        return None

    def _status(self, result: OptimizeResult, cost: float, ftol: float) -> int:
        """Return SciPy's status for the best point. A spent budget alone is no failure."""
        if result.status == Status.CALLBACK:
            return STOPPED
        if result.status == Status.EXCEPTION or not math.isfinite(cost):
            return FAILED
        if result.success:
            return CONVERGED
        if self._finish.is_misled() or self._failures.has_broken_down:
            return UNFINISHED
        if self._finish.has_ended():
            return STALLED
        end = self._ties.preferred
        if end and end.state is State.OPEN and end.value == cost:
            return CONVERGED if end.predicted_decrease <= ftol * cost else UNFINISHED
        return UNFINISHED


def off_zero(points: Array, box: tuple[Array, Array]) -> Array:
    """Return a bound of 0 as the model has seen it, since the user will divide by it too."""
    return np.where(points == 0, np.clip(points, *interior(*box)), points)


def _add_slopes(result: OptimizeResult, jacobian: Array, loss: Loss, box: Box) -> None:
    x, gradient, (lower, upper) = result.x, loss.pulls(result.fun) @ jacobian, box
    is_held = np.where(gradient > 0, x <= lower, x >= upper) | (lower == upper)
    result.jac, result.grad = loss.modified(jacobian, result.fun), gradient
    result.optimality = float(np.abs(gradient[~is_held]).max(initial=0))
    result.active_mask = np.where(x <= lower, -1, x >= upper)

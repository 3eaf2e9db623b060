"""The result of a run."""

import math

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.best import BestPoint
from nlqn.core.driver import Driver
from nlqn.core.limits import Limits
from nlqn.core.space import Array
from nlqn.core.status import MESSAGES, ORDERLY, Status, Stop
from nlqn.search.loop import Search

NO_EVALUATION = "The budget allows no evaluation: with its gradient, one call costs 2."
SURE_REPEATS = 3  # The least `repeats` that counts as settled, by judgement.
AT_TARGET = " The search has not settled, so a lower minimum may exist: lower the target to see."
NOT_SETTLED = (
    " The search has not settled, so a lower minimum may exist: give a larger budget, narrower "
    "bounds or a better start, or compare the results of several seeds."
)


def build_result(
    driver: Driver, search: Search | None, stop: Stop, limits: Limits
) -> OptimizeResult:
    result, best, space = driver.progress(), driver.best, driver.space
    if stop.status in ORDERLY and not math.isfinite(result.fun):
        stop = Stop(Status.NO_FINITE_VALUE, "" if result.nfev else NO_EVALUATION)
    elif stop.status in ORDERLY and not best.is_feasible:
        stop = Stop(Status.INFEASIBLE)
    result.update(status=int(stop.status), message=stop.message, success=stop.status in ORDERLY)
    if stop.message == MESSAGES[Status.BUDGET] and limits.is_capped:
        result.message += f" maxiter, maxfev or maxfun has capped it at {limits.budget:,}."
    if (variable := driver.failures.variable) is not None:
        result.message += f" The gradient was always NaN or infinite for x[{variable}]."
    if driver.failures.remark:
        result.message += f" {driver.failures.remark}"
        result.success &= not driver.failures.has_broken_down
    if result.success and limits.target > -math.inf and not best.reaches(limits.target):
        result.success = False
        result.message += " The target was not reached."

    result.jac = _gradient(best, search)
    slope = _projected_gradient(best, search, result.jac[space.free])
    result.optimality = float(np.abs(slope).max(initial=0))
    minima = finish.minima() if (finish := search.kind.finish if search else None) else []
    result.xl = space.to_user(np.array([m.x for m in minima]).reshape(len(minima), space.n))
    result.funl = np.array([minimum.value for minimum in minima])
    result.hits = np.array([minimum.hits for minimum in minima], dtype=int)
    result.history = np.array(best.history).reshape(-1, 2)
    if best.constraints:
        result.update(best.constraints.calls())
    if finish:
        finish.amend(result, slope)
    if finish and space.n and stop.status != Status.TARGET:
        result.success &= finish.is_at_minimum() and not finish.is_misled()
        if stop.status in ORDERLY and minima and not finish.is_at_minimum():
            result.message += f" The lowest true minimum found is xl[0], at {minima[0].value:.9g}."
    result.settled = stop.status == Status.ALL_FIXED or _has_settled(driver, search, stop)
    if stop.status in ORDERLY and not result.settled:
        result.message += AT_TARGET if stop.status == Status.TARGET else NOT_SETTLED
    return result


def _has_settled(driver: Driver, search: Search | None, stop: Stop) -> bool:
    if search is None or driver.failures.remark or search.kind.finish.is_misled():
        return False
    if stop.status == Status.REPEATS and (search.kind.state.options.repeats or 0) >= SURE_REPEATS:
        return True
    return bool(search.kind.stop.evidence()) and search.kind.finish.is_at_minimum()


def _gradient(best: BestPoint, search: Search | None) -> Array:
    if best.gradient is not None:
        return best.gradient.copy()
    if search and (estimate := search.kind.finish.best_gradient()) is not None:
        return best.space.gradient_to_user(estimate)
    return np.full(len(best.x), np.nan)


def _projected_gradient(best: BestPoint, search: Search | None, slope: Array) -> Array:
    """Return the gradient of the free variables, less what bounds and constraints hold."""
    if not np.isfinite(slope).all():
        return slope
    if search and best.constraints:
        return best.constraints.projected_gradient(slope, search.kind.state.scales.now)
    return np.where(best.space.blocked(best.point, slope) & best.space.bounded, 0.0, slope)

"""The result of a run, and the words that go with it."""

import math

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.best import Ledger
from nlqn.core.requests import Status
from nlqn.core.space import Array, Space
from nlqn.search.archive import Minimum
from nlqn.search.loop import Search

MESSAGES = {
    Status.TARGET: "The target was reached.",
    Status.BUDGET: "The budget of evaluations was spent.",
    Status.CALLBACK: "The callback asked to stop.",
    Status.NO_FINITE_VALUE: "No finite value was found: fun was NaN or inf at every point tried.",
    Status.EXCEPTION: "An exception interrupted the run.",
    Status.ALL_FIXED: "The bounds fix every variable.",
    Status.TIME_LIMIT: "The time limit was reached.",
    Status.REPEATS: "Enough independent restarts ended at the lowest minimum.",
    Status.INFEASIBLE: "No feasible point was found: x is the one that violates the least.",
    Status.RUNNING: "The search is still running.",
}
ORDERLY = (Status.TARGET, Status.BUDGET, Status.ALL_FIXED, Status.TIME_LIMIT, Status.REPEATS)
STEEP = 1e-3  # Over a variable's scale, as a fraction of all that the run has gained.


def build_result(
    ledger: Ledger, search: Search | None, status: Status, target: float | None
) -> OptimizeResult:
    result, space = ledger.progress(), ledger.space
    if status in ORDERLY and not math.isfinite(result.fun):
        status = Status.NO_FINITE_VALUE
    elif status in ORDERLY and not ledger.is_feasible:
        status = Status.INFEASIBLE
    result.status, result.message, result.success = int(status), MESSAGES[status], status in ORDERLY
    if search is not None and search.has_ended_early:
        result.message = (
            f"The default budget ended early, as {search.consensus.reason}. "
            "Give a budget to search on."
        )
    if (variable := ledger.failures.variable) is not None:
        result.message += f" The gradient was always NaN or infinite for x[{variable}]."
    if result.success and target is not None and result.fun > target:
        result.success = False
        result.message += " The target was not reached."
    best = ledger.best_f if ledger.is_feasible else math.inf
    if search is not None and search.archive.is_lower(search.archive.nearly_feasible, best):
        result.success = False
        result.message += " Better points miss ctol only by the constraints' rounding: raise it."
    if status == Status.NO_FINITE_VALUE and result.nfev == 0:
        result.message = "The budget allows no evaluation: with its gradient, one call costs 2."

    result.jac = _gradient(ledger, search)
    slope = _projected_gradient(ledger, search, result.jac)
    result.optimality = float(np.abs(slope).max(initial=0))
    if search is not None and status in (*ORDERLY, Status.CALLBACK):
        result.message += _doubt(ledger, search, status, slope)

    if search is not None and search.descents.noise_check.is_noisy:
        result.fun_error = math.nan
        result.message += " The function is noisy, so fun is a lucky draw: pass noisy=True."

    add_minima(result, space, [] if search is None else search.closing.minima())
    result.history = np.array(ledger.history).reshape(-1, 2)
    if ledger.constraints is not None:
        result.constr_nfev = [caller.nfev for caller in ledger.constraints.callers]
        result.constr_njev = [caller.njev for caller in ledger.constraints.callers]
    return result


def add_minima(result: OptimizeResult, space: Space, minima: list[Minimum]) -> None:
    result.xl = space.to_user(np.array([m.x for m in minima]).reshape(len(minima), space.n))
    result.funl = np.array([minimum.value for minimum in minima])
    result.hits = np.array([minimum.hits for minimum in minima], dtype=int)


def _gradient(ledger: Ledger, search: Search | None) -> Array:
    if ledger.best_gradient is not None:
        return ledger.best_gradient.copy()
    if search is not None and (estimate := search.closing.best_gradient()) is not None:
        return ledger.space.gradient_to_user(estimate)
    return np.full(len(ledger.best_x), np.nan)


def _projected_gradient(ledger: Ledger, search: Search | None, gradient: Array) -> Array:
    """Return the gradient of the free variables, less what bounds and constraints hold."""
    space = ledger.space
    x, slope = space.from_user(ledger.best_x), gradient[space.free]
    if not np.isfinite(slope).all():
        return slope
    if search is not None and (region := search.descents.region()):
        values, slopes = ledger.constraint_values, region.constraints.known_slopes(x)
        if values is None or slopes is None:
            return np.full(len(x), np.nan)
        return region.projected_slope(x, values, slopes, slope)
    return np.where(space.blocked(x, slope) & space.bounded, 0.0, slope)


def _doubt(ledger: Ledger, search: Search, status: Status, slope: Array) -> str:
    if (wrong_variable := search.descents.gradient_check.wrong_variable) is not None:
        return f" The best point may not be a local minimum: jac is wrong for x[{wrong_variable}]."
    if search.archive.is_at_horizon(ledger.space.from_user(ledger.best_x)):
        return " The best point is not a local minimum: fun seems to fall without end."
    if search.closing.is_at_minimum():
        return ""
    if search.closing.has_ended():
        return (
            " The best point is not a local minimum, as far as the search can tell: its descent "
            "stalled, as at a wall of NaN, a jump or a kink."
        )
    height = abs(ledger.best_f) + np.nan_to_num(abs(ledger.first_value - ledger.best_f))
    if status == Status.TARGET and np.abs(slope * search.scales.now).max() <= STEEP * height:
        return ""
    return " The best point is not a local minimum: the run ended before its descent did."

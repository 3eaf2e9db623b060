"""Why a run stops."""

from enum import IntEnum


class Status(IntEnum):
    """The result's `status`."""

    TARGET = 0
    BUDGET = 1
    CALLBACK = 2
    NO_FINITE_VALUE = 3
    EXCEPTION = 4
    ALL_FIXED = 5
    TIME_LIMIT = 6
    REPEATS = 7
    INFEASIBLE = 8
    RUNNING = 9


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


class Stop(BaseException):
    """Ends a variant's endless loop. A user's line search cannot swallow it by accident."""

    def __init__(self, status: Status, message: str = "") -> None:
        self.status, self.message = status, message or MESSAGES[status]

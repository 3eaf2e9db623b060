"""A run with `noisy=True`."""

import math
from collections.abc import Callable
from typing import Any

from scipy.optimize import OptimizeResult

from nlqn.api.job import Job
from nlqn.api.result import add_minima, build_result
from nlqn.core import arguments
from nlqn.core.checkpoint import identity
from nlqn.core.checkpoint.logfile import LogFile
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.requests import Status
from nlqn.core.space import Array
from nlqn.noisy.finish import FRESH_DRAWS
from nlqn.noisy.ledger import NoisyLedger
from nlqn.noisy.solver import NoisySearch

CUT_OFF = (Status.BUDGET, Status.TIME_LIMIT, Status.CALLBACK)


def new_job(x0: Any, source: str, noisy: Any = False, **options: Any) -> Job:
    return (NoisyJob if arguments.flag("noisy", noisy) else Job)(x0, source, **options)


class NoisyJob(Job):
    search_type, ledger_type = NoisySearch, NoisyLedger
    ledger: NoisyLedger

    def __init__(self, x0: Any, source: str, **options: Any) -> None:
        if options.get("variant") == "paper":
            raise ValueError("noisy needs variant='adaptive'")
        if options.get("repeats") is not None:
            raise ValueError("repeats cannot go with noisy, where x improves until the budget ends")
        super().__init__(x0, source, **options)
        self._is_open_ended = False
        self._problem["noisy"] = "yes"

    def _check_function(
        self, file: LogFile, checkpoint: Checkpoint, value: Callable[[Array], float]
    ) -> None:
        if len(draws := checkpoint.first_values[:FRESH_DRAWS]) == FRESH_DRAWS and self.space.n:
            identity.check_draws(file, value, self.space.to_user(self.space.start), draws)

    def _attach(self, checkpoint: Checkpoint | None) -> None:
        # A mean can reach the target, and a draw cannot.
        self.driver.target = -math.inf
        self.ledger.target = -math.inf if self._target is None else self._target
        super()._attach(checkpoint)

    def _build_result(self, status: Status) -> OptimizeResult:
        result, search = build_result(self.ledger, None, status, self._target), self.search
        if self._constraints:
            result.optimality = math.nan
        if math.isfinite(result.fun) and result.fun_error == math.inf:
            result.message += " There was no time for a mean, so fun is a single draw."
        elif search and result.status in CUT_OFF and not search.closing.is_at_minimum():
            result.message += " The best point is not a local minimum: it still has a slope."
        add_minima(result, self.space, search.closing.minima() if search else [])
        return result

"""One fit, from SciPy's arguments to SciPy's result."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult

from nlqn.api.job import Job
from nlqn.api.result import MESSAGES, build_result
from nlqn.api.run import run
from nlqn.core import arguments
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.oracle import FUNCTION
from nlqn.core.requests import CAREFUL, JACOBIAN, Status
from nlqn.core.space import Array
from nlqn.core.workers import Pool
from nlqn.fitting import fit_arguments
from nlqn.fitting.jacobian import Differentiator
from nlqn.fitting.kind import FitSearch
from nlqn.fitting.linear import LinearModel
from nlqn.fitting.losses import Loss
from nlqn.fitting.reduction import FitEvaluator
from nlqn.fitting.residuals import UserResiduals
from nlqn.fitting.result import lead_with, slopes_at, status_code
from nlqn.moves.move import Move

FAR_POINT = (
    "nlqn also tries parameters far from the start. Where the model cannot take them, give bounds "
    "or return NaN. The best fit so far is this error's nlqn_result."
)


class FitJob(Job):
    search_type = FitSearch
    search: FitSearch | None

    def __init__(
        self,
        functions: UserResiduals,
        x0: Any,
        bounds: Any,
        guesses: Move | None = None,
        *,
        ftol: Any = 1e-8,
        x_scale: Any = None,
        loss: Any = "linear",
        f_scale: Any = 1.0,
        diff_step: Any = None,
        max_nfev: Any = None,
        verbose: Any = 0,
        callback: Any = None,
        workers: Any = None,
        budget: Any = None,
        rng: Any = None,
        time_limit: Any = None,
        checkpoint: Any = None,
        disp: Any = False,
        **local_options: Any,
    ) -> None:
        start = arguments.start_point(x0)
        box = fit_arguments.sides(bounds, n := len(start))
        fit_arguments.require_within(start, *box)
        fit_arguments.check_local_options(**local_options)
        if verbose not in (0, 1, 2):
            raise ValueError(f"verbose must be 0, 1 or 2, not {verbose!r}")
        self._functions, self._workers = functions, 1 if workers is None else workers
        self._loss, self._ftol = Loss(loss, f_scale), fit_arguments.tolerance("ftol", ftol)
        self._guesses = guesses
        self._on_iteration = arguments.result_callback(callback)
        super().__init__(
            start,
            FUNCTION if callable(functions.jac) else functions.jac,
            sigma0=fit_arguments.search_scales(x_scale, *box),
            budget=budget,
            rng=rng,
            bounds=Bounds(*box),
            callback=callback and self._report,
            time_limit=time_limit,
            checkpoint=checkpoint,
            disp=disp or verbose,
        )
        self._max_nfev = math.inf
        if max_nfev is not None:
            self._max_nfev = arguments.whole_number("max_nfev", max_nfev)
        self._steps = None
        if diff_step is not None:
            self._steps = fit_arguments.positive_numbers("diff_step", diff_step, n)[self.space.free]
        self._problem["jac"] += " of residuals"
        self._problem["loss"] = f"{self._loss.name} {float(f_scale)}"
        self.linear: LinearModel | None = None  # At the result's x, if the run got that far.

    def run(self) -> OptimizeResult:
        def cost(x: Array) -> float:
            with np.errstate(all="ignore"):
                return self._loss.cost(self._functions.residuals(x).astype(float))

        try:
            return run(self, self._functions, self._workers, cost)
        except (ValueError, ArithmeticError, AssertionError) as error:
            if vars(error).get("nlqn_result", {}).get("nit"):  # A local fit would have passed.
                vars(error).setdefault("__notes__", []).append(FAR_POINT)
            raise

    def new_evaluator(self, functions: Any, pool: Pool | None) -> Any:
        differences = Differentiator(self.space, self._hints.scales, self.source, self._steps)
        self._evaluator = FitEvaluator(self.driver, functions, pool, self._loss, differences)
        self._evaluator.costs_left = self._max_nfev
        return self._evaluator

    @property
    def is_capped(self) -> bool:
        """Whether `max_nfev` has ended the run."""
        return self._evaluator.costs_left < 0

    def finish(self, status: Status) -> OptimizeResult:
        """Fetch the arrays that a checkpoint's replay has left out."""
        with np.errstate(all="ignore"):
            if linear := self._chosen():
                restored = self._evaluator.restored(linear)
                linear.residuals, linear.jacobian = restored.residuals, restored.jacobian
            else:
                self._evaluator.residuals(self.ledger.best_x)
        return super().finish(status)

    def other_fits(self, highest: float) -> Iterator[tuple[Array, float, Array]]:
        """Yield the parameters, cost and residuals of other ends that cost no more than that."""
        for other in self.search.archive.others if self.search else ():
            if other.cost <= highest:
                x, residuals = self.space.to_user(other.x), other.residuals
                if residuals is None:
                    with self._evaluator.uncounted():
                        residuals = self._evaluator.residuals(x)
                yield x, other.cost, residuals

    def _build_result(self, status: Status) -> OptimizeResult:
        result = build_result(self.ledger, self.search, status, None)
        x, cost, residuals, self.linear = self._best(result)
        jacobian = self.linear.jacobian if self.linear else None
        if self.linear and self.search:
            lead_with(result, x, cost, self.search.archive.is_lower)
        if self.is_capped:
            result.message = result.message.replace(MESSAGES[status], "max_nfev was reached.")
        if residuals is None:
            residuals = np.full(self._evaluator.size, np.nan)
        if jacobian is None:
            jacobian = np.full((len(residuals), len(x)), np.nan)
        code = status_code(status, self.search, cost, self._ftol)
        del result.maxcv, result.fun_error
        result.update(x=x, cost=cost, fun=residuals, status=code, success=code > 0)
        result.update(slopes_at(x, residuals, jacobian, self._loss, self.box))
        return result

    def _best(
        self, lowest: OptimizeResult
    ) -> tuple[Array, float, Array | None, LinearModel | None]:
        """Return the point to report, with its cost, and its residuals and model if at hand."""
        if (linear := self._chosen()) and linear.jacobian is not None:
            return self.space.to_user(linear.x).copy(), linear.cost, linear.residuals, linear
        return lowest.x, lowest.fun, self._evaluator.best, None

    def _chosen(self) -> LinearModel | None:
        """Return the model at the best point, or at one that ties with it and is preferred."""
        if self.search is None:
            return None
        archive, best = self.search.archive, self.ledger.best_f
        for linear in (archive.chosen and archive.chosen.linear, self.search.oracle.lowest):
            if linear and not archive.is_lower(best, linear.cost):
                return linear
        return None

    def _attach(self, checkpoint: Checkpoint | None) -> None:
        super()._attach(checkpoint)
        if self.search:
            self.search.guesses = self._guesses

    def _new_ledger(self) -> None:
        super()._new_ledger()
        n = self.space.n
        quick = {FUNCTION: 1, "3-point": 2 * n}.get(self.source, n)
        self.ledger.costs |= {JACOBIAN: quick, CAREFUL: 4 * n}  # The last may take more.

    def _report(self, intermediate_result: OptimizeResult) -> Any:
        """A replay has no residuals to show."""
        x, cost, residuals, _ = self._best(intermediate_result)
        if residuals is None or self._on_iteration is None:
            return None
        del intermediate_result.fun_error
        intermediate_result.update(x=x, cost=cost, fun=residuals.copy())
        return self._on_iteration(intermediate_result)

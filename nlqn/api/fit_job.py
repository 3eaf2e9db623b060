"""One fit, from SciPy's arguments to SciPy's result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult

from nlqn.api.calls import run_to_end
from nlqn.api.job import Job
from nlqn.core import arguments
from nlqn.core.oracle import FUNCTION
from nlqn.fitting import fit_arguments
from nlqn.fitting.kind import Fit
from nlqn.fitting.losses import Loss
from nlqn.fitting.residuals import UserResiduals, interior
from nlqn.fitting.result import FitReport, off_zero
from nlqn.search.move import Move


def run_fit(
    functions: UserResiduals,
    guesses: Move | None = None,
    *,
    x0: Any,
    bounds: Any,
    ftol: Any = 1e-8,
    x_scale: Any = None,
    loss: Any = "linear",
    f_scale: Any = 1.0,
    diff_step: Any = None,
    max_nfev: Any = None,
    verbose: Any = 0,
    callback: Any = None,
    workers: Any = None,
    disp: Any = False,
    **options: Any,
) -> tuple[OptimizeResult, FitReport]:
    """`options` are those of SciPy's local solvers, and those that `minimize` has too."""

    def show(intermediate_result: OptimizeResult) -> None:
        """As in SciPy, only StopIteration stops the fit."""
        x, cost, residuals, _ = fit.report.outcome(intermediate_result)
        if residuals is None or callback is None:  # A replay has no residuals to show.
            return
        del intermediate_result.fun_error
        intermediate_result.update(x=off_zero(x, box), cost=cost, fun=residuals.copy())
        callback(intermediate_result)

    start = arguments.start_point(x0)
    box = fit_arguments.sides(bounds, n := len(start))
    fit_arguments.require_within(start, *box)
    if np.isfinite(box).any():
        functions = replace(functions, box=interior(*box))
    method = options.get("method") or "trf"
    fit_arguments.take_local_options(options)
    if verbose not in (0, 1, 2):
        raise ValueError(f"verbose must be 0, 1 or 2, not {verbose!r}")
    fit = Fit(
        Loss(loss, f_scale),
        box,
        FUNCTION if callable(functions.jac) else functions.jac,
        fit_arguments.tolerance("ftol", ftol),
        math.inf if max_nfev is None else arguments.whole_number("max_nfev", max_nfev),
        None if diff_step is None else arguments.positive_numbers("diff_step", diff_step, n),
        guesses,
        method,
        x_scale,
    )
    callback = arguments.result_callback(callback)
    job = Job(
        fit.source,
        fit,
        x0=start,
        sigma0=fit_arguments.search_scales(x_scale, *box),
        bounds=Bounds(*box),
        callback=callback and show,
        disp=disp or verbose,
        without=["trend"],  # Fits have no bowl under a ripple.
        **options,
    )
    return run_to_end(job, functions, 1 if workers is None else workers), fit.report

"""One fit, from SciPy's arguments to SciPy's result."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult

from nlqn.api.calls import run_to_end
from nlqn.api.job import Job
from nlqn.core import arguments
from nlqn.core.oracle import FUNCTION
from nlqn.fitting import fit_arguments
from nlqn.fitting.data import Data
from nlqn.fitting.kind import Fit
from nlqn.fitting.residuals import UserResiduals, interior
from nlqn.fitting.result import FitReport, off_zero


def run_fit(
    functions: UserResiduals, data: Data | None = None, **options: Any
) -> tuple[OptimizeResult, FitReport]:
    """`options` are the arguments of `least_squares`, apart from its functions."""

    def show(intermediate_result: OptimizeResult) -> None:
        """As in SciPy, only StopIteration stops the fit."""
        x, cost, residuals, _ = fit.report.outcome(intermediate_result)
        if residuals is None or callback is None:  # A replay has no residuals to show.
            return
        del intermediate_result.fun_error
        intermediate_result.update(x=off_zero(x, box), cost=cost, fun=residuals.copy())
        callback(intermediate_result)

    start = arguments.start_point(options["x0"])
    box = fit_arguments.sides(options["bounds"], len(start))
    fit_arguments.require_within(start, *box)
    if np.isfinite(box).any():
        functions = replace(functions, box=interior(*box))
    settings = fit_arguments.Settings(len(start), options)
    fit = Fit(settings, box, FUNCTION if callable(functions.jac) else functions.jac, data)
    callback = arguments.result_callback(options.get("callback"))
    workers = options.pop("workers", None)
    options.update(bounds=Bounds(*box), sigma0=fit_arguments.search_scales(settings.x_scale, *box))
    options.update(callback=callback and show, disp=options.get("disp") or settings.verbose)
    job = Job(fit.source, fit, without=["trend"], **options)  # A fit has no bowl under a ripple.
    return run_to_end(job, functions, 1 if workers is None else workers), fit.report

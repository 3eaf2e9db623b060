"""`least_squares`: SciPy's function of that name, made global."""

from collections.abc import Callable, Iterable, Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from nlqn.api import types
from nlqn.api.fit_job import run_fit
from nlqn.core import arguments
from nlqn.core.autodiff import FRAMEWORKS
from nlqn.fitting import fit_arguments
from nlqn.fitting.residuals import UserResiduals, interior
from nlqn.fitting.uncertainty import covariance


def least_squares(
    fun: types.Function,
    x0: ArrayLike,
    jac: Callable[..., object] | types.JacName | None = "2-point",
    bounds: types.Sides | None = (-np.inf, np.inf),
    method: types.Method = "trf",
    ftol: float | None = 1e-8,
    xtol: float | None = 1e-8,
    gtol: float | None = 1e-8,
    x_scale: ArrayLike | Literal["jac"] | None = None,
    loss: types.LossName | types.Function = "linear",
    f_scale: float = 1.0,
    diff_step: ArrayLike | None = None,
    tr_solver: Literal["exact", "lsmr"] | None = None,
    tr_options: Mapping[str, object] | None = None,
    jac_sparsity: object = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: Iterable[object] = (),
    kwargs: Mapping[str, object] | None = None,
    callback: types.Callback | None = None,
    workers: types.Workers | None = None,
    *,
    budget: float | None = None,
    rng: types.Seed = None,
    time_limit: float | None = None,
    checkpoint: types.FilePath | None = None,
    disp: bool = False,
) -> OptimizeResult:
    """Search for the global minimum of ``0.5 * sum(rho(fun(x) ** 2))`` within bounds.

    It takes the place of `scipy.optimize.least_squares`. docs/fitting.md has the differences.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args, **kwargs)`` returns the m residuals. They must be finite at `x0`.
    x0 : array_like, shape (n,)
        The start, within `bounds`.
    jac : callable or str
        A function that returns the Jacobian, shape (m, n); "2-point", "3-point" or "cs" for
        differences, counted in ``nfev``; or "jax" or "torch", which differentiate `fun`.
    bounds : (lower, upper) or Bounds
        Finite ones are the region to search. Equal limits fix a parameter.
    x_scale : array_like, optional
        About how far each parameter without bounds may be from the best fit.
    loss, f_scale, args, kwargs, callback
        As in SciPy.
    diff_step : array_like, optional
        Relative steps for differences, in place of measured ones.
    max_nfev : int, optional
        A cap on the calls of `fun` in the whole search, without those for differences.
    ftol : float
        A descent that is cut off with less than this relative decrease left counts as converged.
    verbose : int
        Above 0, as `disp`.
    method : str
        That of SciPy's own local fit, which is one of the descents.
    xtol, gtol, tr_solver, tr_options, jac_sparsity
        They steer SciPy's local solvers, and change nothing here.
    workers, budget, rng, time_limit, checkpoint, disp
        As in `nlqn.minimize`. A call of `fun` and a call of `jac` count 1 each.

    Returns
    -------
    OptimizeResult
        SciPy's fields. Also ``cov``, the covariance as `curve_fit` gives it; ``settled``, whether
        more search is unlikely to find a lower minimum; ``xl``, ``funl`` and ``hits``, the local
        minima with their costs; and ``history``, the lowest cost against evaluations.

    Examples
    --------
    >>> import numpy as np
    >>> import nlqn
    >>> t = np.linspace(0, 10, 200)
    >>> def residuals(x):
    ...     return x[0] * np.sin(x[1] * t) - 2 * np.sin(7 * t)
    >>> nlqn.least_squares(residuals, [1, 1], bounds=(0, 10), rng=0).x.round(6)
    array([2., 7.])
    """
    given = arguments.passed_on(locals(), but=["fun", "jac", "args", "kwargs"])
    if not callable(fun):
        raise ValueError(f"fun must be callable, not {fun!r}")
    if not (kwargs is None or isinstance(kwargs, Mapping)):
        raise ValueError(f"kwargs must be a dict, not {kwargs!r}")
    more, keywords = (*args,) if np.iterable(args) else (args,), dict(kwargs or {})
    functions = UserResiduals(fun, slope := fit_arguments.jacobian(jac), more, keywords)
    if arguments.is_framework(slope):
        arguments.refuse_workers(workers, slope)
        box = fit_arguments.sides(bounds, len(arguments.start_point(x0)))
        framework = FRAMEWORKS[slope](interior(*box))
        traced = framework.with_jacobian(lambda x: fun(x, *more, **keywords))
        functions = UserResiduals(*traced, (), {})
    result, report = run_fit(functions, **given)
    result.cov = covariance(report, result)
    return result

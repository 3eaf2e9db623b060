"""`curve_fit`: SciPy's function of that name, made global."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import qr
from scipy.optimize import OptimizeResult, OptimizeWarning

from nlqn.api import types
from nlqn.api.fit_job import run_fit
from nlqn.core import arguments
from nlqn.core.space import Array
from nlqn.core.warning import warn
from nlqn.fitting import fit_arguments
from nlqn.fitting.data import Data
from nlqn.fitting.model import residuals_of
from nlqn.fitting.uncertainty import covariance, doubts

MINPACK_ONLY = ("factor", "diag")  # Of SciPy's `leastsq`: its first step's bound and scales.


def curve_fit(
    f: types.Function,
    xdata: object,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: types.Sides | None = (-np.inf, np.inf),
    method: types.Method | None = None,
    jac: Callable[..., object] | types.JacName | None = None,
    *,
    full_output: bool = False,
    nan_policy: Literal["raise", "omit"] | None = None,
    **kwargs: Unpack[types.FitOptions],
) -> tuple[types.Vector, types.Vector, *tuple[Any, ...]]:
    """Search for the parameters with which ``f(xdata, *parameters)`` fits `ydata` best.

    It takes the place of `scipy.optimize.curve_fit`. docs/fitting.md has the differences.

    Parameters
    ----------
    f, xdata, ydata, sigma, absolute_sigma, check_finite, nan_policy
        As in SciPy. Masked points are left out, and complex data are fitted in both parts.
    p0 : array_like, optional
        The start. Among equally good fits, the one that its own descent reaches is returned.
    bounds : (lower, upper) or Bounds
        Finite ones are the region to search. Without them, the data suggest where to look.
    method : {"lm", "trf", "dogbox"}, optional
        That of SciPy's own local fit, which is one of the descents. "lm" takes no bounds.
    jac : callable or str, optional
        ``jac(xdata, *parameters)``, a scheme of differences, "jax" or "torch".
    full_output : bool
        Also return `infodict`, `mesg` and `ier`.
    **kwargs
        Those of `nlqn.least_squares`, such as `rng`, `budget` and `loss`, and of `leastsq`.

    Returns
    -------
    popt, pcov : ndarray
        The parameters and their covariance.

    Warns
    -----
    OptimizeWarning
        If the covariance cannot be estimated, if a clearly different prediction fits about as
        well, if the point is not a minimum, or if the search has not settled.

    Examples
    --------
    >>> import numpy as np
    >>> from nlqn import curve_fit
    >>> t = np.linspace(0, 10, 200)
    >>> def wave(t, height, rate):
    ...     return height * np.sin(rate * t)
    >>> curve_fit(wave, t, wave(t, 2, 7), bounds=(0, 10), rng=0)[0].round(6)
    array([2., 7.])
    """
    if not callable(f):
        raise ValueError(f"f must be callable, not {f!r}")
    is_transposed = bool(kwargs.pop("col_deriv", False))
    options = _in_our_names(dict(kwargs))
    p0 = p0 if p0 is None or isinstance(p0, Mapping) else np.ravel(p0)
    start = None if p0 is None else arguments.start_point(p0, "p0")
    box = fit_arguments.sides(bounds, n := _parameter_count(f) if start is None else len(start))
    is_bounded = np.isfinite(box).any()
    if method == "lm" and is_bounded:
        raise ValueError("method='lm' takes no bounds, as in SciPy: omit method")
    data, slope = Data(xdata, ydata, sigma, check_finite, nan_policy), fit_arguments.jacobian(jac)
    method = method or ("trf" if is_bounded else "lm")
    if method == "lm" and 1 < (m := data.kept.sum()) < n:
        raise TypeError(f"The number of func parameters={n} is more than the {m} points of data")
    if arguments.is_framework(slope):
        arguments.refuse_workers(options.get("workers"), slope)
    functions = residuals_of(f, slope, is_transposed, data, box)
    options |= {"has_guess": start is not None, "method": method}
    if start is None:
        if n == 2 and (box[0] == box[1]).all():
            raise ValueError("bounds fix both parameters: they are (lower, upper), and not pairs")
        start = _inside(*box)
    result, report = run_fit(functions, data, x0=start, bounds=box, **options)
    is_capped = report.reduction.costs_left < 0
    if not result.success and (result.cost == math.inf or (is_capped and not len(result.xl))):
        error = RuntimeError(f"Optimal parameters not found: {result.message}")
        vars(error)["nlqn_result"] = result
        raise error
    pcov = covariance(report, result, absolute_sigma)
    with np.errstate(all="ignore"):
        said = doubts(report, result, pcov, absolute_sigma)
    if said:
        warn(" ".join(said), OptimizeWarning)
    if full_output:
        return result.x, pcov, _information(result), result.message, result.status
    return result.x, pcov


def _in_our_names(kwargs: dict[str, Any]) -> dict[str, Any]:
    options = {key: value for key, value in kwargs.items() if key not in MINPACK_ONLY}
    if maxfev := options.pop("maxfev", None):  # 0 is MINPACK's default.
        options.setdefault("max_nfev", arguments.whole_number("maxfev", maxfev))
    if noise := fit_arguments.tolerance("epsfcn", options.pop("epsfcn", None)):
        options.setdefault("diff_step", math.sqrt(max(noise, np.finfo(float).eps)))
    for name in options.keys() & {"args", "kwargs"}:
        raise ValueError(f"{name!r} is not a supported keyword argument: bind it into f")
    arguments.refuse_unknown(options, types.FitOptions.__annotations__, "curve_fit")
    return options


def _parameter_count(f: Callable[..., Any]) -> int:
    try:
        kinds = [parameter.kind for parameter in inspect.signature(f).parameters.values()]
    except ValueError:
        kinds = []
    if (count := sum(kind < inspect.Parameter.VAR_POSITIONAL for kind in kinds)) < 2:
        raise ValueError("f's signature does not show the number of fit parameters: give p0")
    return count - 1


def _inside(lower: Array, upper: Array) -> Array:
    """Return SciPy's start: the middle of a box, 1 away from a single bound, or 1."""
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    with np.errstate(all="ignore"):
        choices = [lower / 2 + upper / 2, lower + 1, upper - 1]
    return np.select([has_lower & has_upper, has_lower, has_upper], choices, 1.0)


def _information(result: OptimizeResult) -> dict[str, Any]:
    """Return MINPACK's entries, which hold the pivoted QR decomposition, and our own."""
    q, r, order = qr(np.nan_to_num(result.jac), mode="economic", pivoting=True)
    factor = np.zeros(result.jac.shape)
    factor[: len(r)] = r
    own = {key: result[key] for key in ("nfev", "njev", "settled", "xl", "funl", "hits", "history")}
    return own | {"fvec": result.fun, "fjac": factor.T, "ipvt": order, "qtf": result.fun @ q}

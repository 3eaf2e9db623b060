"""`minimize`: checks the arguments, runs a variant and reports why it stopped."""

import contextvars
import dataclasses
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from nlqn import arguments
from nlqn.adaptive.algorithm import Adaptive
from nlqn.calls import UserFunctions
from nlqn.objective import Objective, Status, Stop
from nlqn.paper.algorithm import Paper
from nlqn.space import Space
from nlqn.workers import open_pool

VARIANTS: dict[str, type[Adaptive] | type[Paper]] = {"adaptive": Adaptive, "paper": Paper}

MESSAGES = {
    Status.TARGET: "The target was reached.",
    Status.BUDGET: "The budget of evaluations was spent.",
    Status.CALLBACK: "The callback asked to stop.",
    Status.NO_FINITE_VALUE: "No finite value was found: fun was NaN or inf at every point tried.",
    Status.EXCEPTION: "An exception interrupted the run.",
    Status.ALL_FIXED: "The bounds fix every variable.",
}


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    *,
    sigma0: ArrayLike | None = None,
    budget: float | None = None,
    rng: Any = None,
    variant: str = "adaptive",
    k: int | None = None,
    target: float | None = None,
    bounds: Any = None,
    vectorized: bool = False,
    workers: int | Callable[..., Any] = 1,
    callback: Callable[..., Any] | None = None,
    tol: float | None = None,
    constraints: Any = (),
    hess: Any = None,
    hessp: Any = None,
    **options: Any,
) -> OptimizeResult:
    """Search for the global minimum of a function with gradients and many local minima.

    It also works as ``scipy.optimize.minimize(..., method=nlqn.minimize, options={...})``.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)`` returns the value. Points where it is NaN or infinite are left out.
    x0 : array_like, shape (n,)
        The start. It is moved into `bounds` if it lies outside.
    args : tuple
        Further arguments of `fun` and `jac`.
    jac : callable, True or None
        ``jac(x, *args)`` returns the gradient. True: `fun` returns (value, gradient).
        None: forward differences, counted in ``nfev``.
    sigma0 : float or array_like, optional
        The first sampling scale: about the distance, in each variable, from `x0` to the minimum.
        The default is half the width of a variable's bounds, or 1 without them. One number
        applies to the widest bounded variable, and to the narrower ones in proportion.
    budget : int, optional
        A strict cap on ``nfev + njev``. The default is ``max(10_000, 1_000 * n)``.
    rng : None, int or numpy.random.Generator
        The source of randomness.
    variant : {"adaptive", "paper"}
        "paper" is Algorithm 1 of arXiv:2308.09556. "adaptive" may sample very far from `x0`
        unless `bounds` are given.
    k : int, optional
        The number of sample points for one model.
    target : float, optional
        Stop at a value this low.
    bounds : Bounds or sequence of (low, high), optional
        Neither function is called outside them. None means no limit; equal limits fix a variable.
    vectorized : bool
        Pass points as columns, shape (n, m); `fun` returns (m,) and `jac` returns (n, m).
    workers : int or map-like callable
        Evaluate batches in that many processes (-1: all cores) or through ``workers(f, items)``.
    callback : callable, optional
        ``callback(intermediate_result)`` or ``callback(xk)``, called with the best point after
        each iteration. It ends the run by returning True or raising StopIteration.
    tol : float, optional
        A step shorter than this counts as converged, and the search goes on elsewhere.
    constraints, hess, hessp
        SciPy passes these. They are refused unless empty.
    **options
        For "paper": `shrink`, `keep_current`, `trust_region`, `sampler`, `linesearch`, `scaling`.
        For "adaptive": `without`. See docs/api.md.

    Returns
    -------
    OptimizeResult
        ``x`` and ``fun`` are the best point seen. Also ``nfev``, ``njev``, ``nit``, ``success``,
        ``status`` and ``message``. An exception in the run, Ctrl-C included, reaches the caller
        and carries this result as its ``nlqn_result``.

    Examples
    --------
    >>> import numpy as np
    >>> import nlqn
    >>> def rastrigin(x):
    ...     value = np.sum(x**2 + 20 * np.sin(np.pi * x) ** 2)
    ...     return value, 2 * x + 20 * np.pi * np.sin(2 * np.pi * x)
    >>> result = nlqn.minimize(rastrigin, np.full(20, 4.0), jac=True, sigma0=5, rng=0)
    >>> result.fun < 1e-8
    True
    """
    arguments.refuse_unsupported(constraints, hess, hessp)
    fun, jac = arguments.function_and_gradient(fun, jac)
    functions = UserFunctions(fun, jac, args if isinstance(args, tuple) else (args,), vectorized)
    start = arguments.start_point(x0)
    n = len(start)
    with np.errstate(all="ignore"):
        space = Space(start, arguments.start_scale(sigma0, n), *arguments.box(bounds, n))
    budget = max(10_000, 1_000 * n) if budget is None else arguments.whole_number("budget", budget)
    if target is not None and target != -math.inf:
        target = arguments.number_between("target", target, -math.inf, math.inf)
    algorithm = configure(variant, space.n, k=k, tol=tol, **options)
    generator = arguments.generator(rng)
    callback = arguments.result_callback(callback)

    with open_pool(workers, functions) as pool:
        context = contextvars.copy_context()
        objective = Objective(functions, space, budget, target, callback, pool, context)
        try:
            with np.errstate(all="ignore"):  # The variants test for overflow where it matters.
                if space.n == 0:
                    objective.start()
                    raise Stop(Status.ALL_FIXED)
                algorithm.run(objective, generator)
        except Stop as stop:
            return _result(objective, stop.status, target)
        except BaseException as error:
            # Past __setattr__, which an exception that is a frozen dataclass would refuse.
            vars(error)["nlqn_result"] = _result(objective, Status.EXCEPTION, target)
            raise


def configure(
    variant: str, n: int, k: Any = None, tol: Any = None, **options: Any
) -> Adaptive | Paper:
    """Return the variant with its options checked for n free variables."""
    if not isinstance(variant, str) or variant not in VARIANTS:
        raise ValueError(f"variant must be 'adaptive' or 'paper', not {variant!r}")
    known = [field.name for field in dataclasses.fields(VARIANTS[variant])]
    arguments.refuse_unknown(options, [*known, *inspect.signature(minimize).parameters], variant)
    if k is not None:
        options["k"] = arguments.whole_number("k", k)
    if tol is not None:
        options["tol"] = arguments.number_between("tol", tol, 0, math.inf)
    algorithm = VARIANTS[variant](**options)
    algorithm.check(n)
    return algorithm


def _result(objective: Objective, status: Status, target: float | None) -> OptimizeResult:
    result = objective.progress()
    if status in (Status.BUDGET, Status.ALL_FIXED) and not math.isfinite(result.fun):
        status = Status.NO_FINITE_VALUE
    result.status, result.message = int(status), MESSAGES[status]
    result.success = status in (Status.TARGET, Status.BUDGET, Status.ALL_FIXED)
    if result.success and target is not None and result.fun > target:
        result.success = False
        result.message += " The target was not reached."
    if status == Status.NO_FINITE_VALUE and result.nfev == 0:
        result.message = "The budget allows no evaluation: with jac=True, one call costs 2."
    return result

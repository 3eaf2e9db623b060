"""`minimize`: runs a job by calling the user's functions."""

from collections.abc import Sequence
from typing import Literal, Unpack

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from nlqn.api import types
from nlqn.api.calls import run_to_end
from nlqn.api.job import Job
from nlqn.core import arguments
from nlqn.core.autodiff import FRAMEWORKS
from nlqn.core.functions import UserFunctions
from nlqn.core.oracle import FUNCTION, JOINT, PAIRED

OF_CALLS = ("fun", "args", "jac", "fun_and_jac", "vectorized", "workers", "hess", "hessp")


def minimize(
    fun: types.Function | types.JointFunction,
    x0: ArrayLike,
    args: tuple[object, ...] = (),
    jac: types.Function | bool | types.JacName | None = None,
    *,
    fun_and_jac: types.JointFunction | None = None,
    sigma0: ArrayLike | None = None,
    budget: float | None = None,
    rng: types.Seed = None,
    variant: Literal["adaptive", "paper"] = "adaptive",
    k: int | None = None,
    target: float | None = None,
    bounds: types.Pairs | None = None,
    vectorized: bool = False,
    workers: types.Workers = 1,
    callback: types.Callback | None = None,
    tol: float | None = None,
    constraints: types.Constraint | Sequence[types.Constraint] | None = (),
    ctol: float = 1e-8,
    noisy: bool = False,
    hop: types.Hop | None = None,
    time_limit: float | None = None,
    repeats: int | None = None,
    checkpoint: types.FilePath | None = None,
    batch_size: int = 1,
    lockstep: bool = True,
    disp: bool = False,
    hess: None = None,
    hessp: None = None,
    **options: Unpack[types.VariantOptions],
) -> OptimizeResult:
    """Search for the global minimum of a function with gradients and many local minima.

    It also works as ``scipy.optimize.minimize(..., method=nlqn.minimize, options={...})``.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)`` returns the value. Points where it is NaN or infinite are left out, and
        so are those, other than `x0`, where it raises a ValueError or an ArithmeticError.
    x0 : array_like, shape (n,)
        The start. It is moved into `bounds` if it lies outside.
    args : tuple
        Further arguments of `fun`, `jac` and `fun_and_jac`.
    jac : callable, True, None or str
        ``jac(x, *args)`` returns the gradient. True: `fun` returns (value, gradient).
        None, "2-point", "3-point" or "cs": differences, counted in ``nfev``.
        "jax" or "torch": that framework differentiates `fun`.
    fun_and_jac : callable, optional
        In place of `jac`: ``fun_and_jac(x, *args)`` returns (value, gradient), and counts 2.
        `fun` is called where a value is enough, and counts 1.
    sigma0 : float or array_like, optional
        About the distance, in each variable, from `x0` to the minimum. By default it is found
        from the bounds, the size of `x0` and a few values of `fun`. One number applies to the
        widest bounded variable, and to the narrower ones in proportion.
    budget : int, optional
        A strict cap on ``nfev + njev``. The default is ``max(10_000, 1_000 * n)``, and ends
        early once many scattered starts have all reached one minimum.
    rng : None, int or numpy.random.Generator
        The source of randomness.
    variant : {"adaptive", "paper"}
        "paper" is Algorithm 1 of arXiv:2308.09556.
    k : int, optional
        The number of sample points for one model.
    target : float, optional
        Stop at a value this low.
    bounds : Bounds or sequence of (low, high), optional
        Neither function is called outside them. None means no limit; equal limits fix a variable.
    vectorized : bool
        Pass points as columns, shape (n, m); `fun` returns (m,) and `jac` returns (n, m).
    workers : int, executor or map-like callable
        That many processes (-1: all cores), anything with ``submit``, or ``workers(f, items)``.
    callback : callable, optional
        ``callback(intermediate_result)`` or ``callback(xk)``, called with the best point after
        each iteration. It ends the run by returning True or raising StopIteration.
    tol : float, optional
        A step shorter than this counts as converged, and the search goes on elsewhere.
    constraints : LinearConstraint, NonlinearConstraint, dict, or a list of them
        As in SciPy. Their calls do not count in the budget.
    ctol : float
        A point is feasible if no constraint is violated by more than this. In small units,
        less is allowed, so that the answer does not depend on them.
    noisy : bool
        Values or gradients are random draws, and their mean is to be minimized. ``x`` is then
        the best estimate, ``fun`` a mean of fresh draws there, and ``fun_error`` its error.
    hop : callable, optional
        ``hop(x, rng)`` gets a copy of a local minimum, and returns a new start. It joins the
        search's own moves. Its points are moved into `bounds`.
    time_limit : float, optional
        Start no call, of a constraint either, after this many seconds.
    repeats : int, optional
        Stop once this many independent restarts have ended at the lowest minimum.
    checkpoint : path, optional
        Log every evaluation there. Repeating the call goes on where it stopped.
    batch_size : int
        Run descents side by side, to keep about this many points in each batch.
    lockstep : bool
        With False, each descent goes on as its answer comes, and `batch_size` calls stay under
        way: by default, one for each worker. The run then does not repeat exactly from a seed.
    disp : bool
        Show a progress line.
    hess, hessp
        SciPy passes these. They are refused unless None.
    **options
        For "paper": `step_factor`, `steps`, `keep_current`, `shrink`, `trust_region`, and its
        parts `sampler`, `model`, `linesearch` and `scaling`, whose defaults are in `nlqn.paper`.
        For "adaptive": `without`. SciPy's `maxiter`, `maxfev` and `maxfun` cap the budget.

    Returns
    -------
    OptimizeResult
        ``x`` and ``fun`` are the best feasible point seen, with ``jac``, ``optimality`` and
        ``maxcv``. ``xl``, ``funl`` and ``hits`` are the local minima found, and ``history`` the
        best value against evaluations. Also ``nfev``, ``njev``, ``nfail``, ``nit``,
        ``status`` and ``message``. ``success`` is true only if ``x`` is a local minimum or the
        target was reached. ``settled`` says whether more search is unlikely to find a lower
        minimum. Any other exception in the run, Ctrl-C included, reaches the caller and carries
        this result as its ``nlqn_result``.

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
    given = arguments.passed_on(locals(), but=OF_CALLS)
    arguments.refuse_hessian(hess, hessp)
    both = arguments.joint_function(fun_and_jac, jac)
    fun, slope = arguments.function_and_gradient(fun, jac)
    # lmfit passes its method `penalty`. Past its max_nfev, it aborts and keeps the last point.
    owner = getattr(fun, "__self__", None) if getattr(fun, "__name__", "") == "penalty" else None
    if limit := getattr(owner, "max_nfev", 0):
        given["maxiter"] = min(arguments.take_cap(given), max(limit - 1, 1))
    args = args if isinstance(args, tuple) else (args,)
    if is_traced := arguments.is_framework(slope):
        arguments.refuse_workers(workers, slope)
    source = FUNCTION if callable(slope) or is_traced else JOINT if slope is True else slope
    # Algorithm 1 has no use for the value that a framework gives with each gradient.
    if both is not None or (is_traced and variant != "paper"):
        source = PAIRED
    job, functions = Job(source, **given), UserFunctions(fun, slope, args, vectorized, both)
    if is_traced:
        framework = FRAMEWORKS[slope](job.box)
        value, pair = framework.with_gradient(lambda x: fun(x[:, None] if vectorized else x, *args))
        functions = UserFunctions(value, lambda x: pair(x)[1], (), True, pair)
    return run_to_end(job, functions, workers)

"""Checks of the arguments of `minimize`. Every error names its argument."""

import contextlib
import contextvars
import difflib
import inspect
import math
import numbers
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult
from scipy.sparse.linalg import LinearOperator

from nlqn.core.autodiff import FRAMEWORKS
from nlqn.core.differences import SCHEMES
from nlqn.core.space import Array, Mask

JAC_NAMES = (*SCHEMES, *FRAMEWORKS)
# SciPy's limits. Packages such as lmfit and iminuit mean calls by each.
CAPS = ("maxiter", "maxfev", "maxfun")
AS_SIDES = "for (lower, upper), pass scipy.optimize.Bounds(lower, upper)"


def passed_on(call: dict[str, Any], but: Collection[str]) -> dict[str, Any]:
    """Return a public call's arguments from its `locals()`, so that none can be forgotten."""
    named = {name: value for name, value in call.items() if name not in (*but, "options")}
    return named | call.get("options", {})


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """Return a count, which may be written as a float such as 1e4."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and value >= least and value == int(value)):
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def number_between(name: str, value: Any, low: float, high: float) -> float:
    if not (isinstance(value, numbers.Real) and low < float(value) < high):
        raise ValueError(f"{name} must be a number above {low} and below {high}, not {value!r}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def real_array(name: str, value: Any) -> Array:
    """Return a float copy of `value`, with NaN where it is masked."""
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError(f"got {value!r}")
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        return np.asarray(value, dtype=float).copy()
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must consist of real numbers: {error}") from None


def start_point(x0: Any, name: str = "x0") -> Array:
    if isinstance(x0, Mapping):
        raise ValueError(
            f"{name} must be a list of numbers, in the order of the parameters, and not a dict: "
            f"pass [{name}[key] for key in {list(x0)}]"
        )
    point = np.atleast_1d(real_array(name, x0))
    if point.ndim != 1 or point.size == 0:
        raise ValueError(f"{name} must be a non-empty vector, but its shape is {point.shape}")
    if not (is_finite := np.isfinite(point)).all():
        raise ValueError(f"{name} must be finite, but {name}[{np.argmin(is_finite)}] is not")
    return point


def positive_numbers(name: str, value: Any, n: int) -> Array:
    """Return one number or n, as they were given."""
    found = real_array(name, value)
    if found.shape not in ((), (n,)) or not (np.isfinite(found) & (found > 0)).all():
        raise ValueError(f"{name} must be one positive, finite number or {n}, not {value!r}")
    return found


def dense(matrix: Any) -> Any:
    if isinstance(matrix, LinearOperator):
        return matrix @ np.eye(matrix.shape[1])
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


def holds_no_point(lower: Array, upper: Array) -> Mask:
    return ~(lower <= upper) | (lower == np.inf) | (upper == -np.inf)


def box(bounds: Any, x0: Array) -> tuple[Array, Array]:
    """Return the lower and upper limits, infinite where there is none."""
    n = len(x0)
    if bounds is None:
        bounds = Bounds()
    try:
        pairs = zip(bounds.lb, bounds.ub, strict=True) if isinstance(bounds, Bounds) else bounds
        pairs = [tuple(pair) for pair in pairs]
        filled = [(-np.inf if a is None else a, np.inf if b is None else b) for a, b in pairs]
        lower, upper = np.broadcast_to(np.array(filled, dtype=float), (n, 2)).T.copy()
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be {n} (low, high) pairs; {AS_SIDES}") from None
    is_ambiguous = n == len(filled) == 2 and not isinstance(bounds, Bounds)
    if (empty := holds_no_point(lower, upper)).any():
        i, hint = np.argmax(empty), f"; they are read as pairs, so {AS_SIDES}" * is_ambiguous
        raise ValueError(
            f"bounds[{i}] = ({lower[i]}, {upper[i]}) holds no point: need low <= high{hint}"
        )
    if is_ambiguous and ((x0 < lower) | (x0 > upper)).any():
        low, high = np.array(pairs, dtype=float)  # None is NaN, which excludes nothing.
        if not ((x0 < low) | (x0 > high)).any() or (lower == upper).all():
            raise ValueError(
                f"bounds are read as two (low, high) pairs, which do not hold x0; {AS_SIDES}"
            )
    return lower, upper


def generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise ValueError(f"rng must be None, a seed or a Generator: {error}") from None


def function_and_gradient(fun: Any, jac: Any) -> tuple[Callable[..., Any], Any]:
    """Return `fun` and a `jac` that is a function, True or one of JAC_NAMES."""
    if not callable(fun):
        raise ValueError(f"fun must be callable, not {fun!r}")
    if type(fun).__name__ == "MemoizeJac" and getattr(jac, "__self__", None) is fun:
        # SciPy wraps jac=True in a one-point cache, which hides joint calls from the budget
        # and is not safe in threads.
        return vars(fun)["fun"], True
    if callable(jac) or jac is True or (isinstance(jac, str) and jac in JAC_NAMES):
        return fun, jac
    if jac is None or jac is False:
        return fun, "2-point"
    raise ValueError(f"jac must be a function, True, None or one of {JAC_NAMES}, not {jac!r}")


def take_cap(options: dict[str, Any]) -> float:
    """Remove SciPy's limits, and return the least."""
    given = {name: options.pop(name, None) for name in CAPS}
    caps = [whole_number(name, cap) for name, cap in given.items() if cap not in (None, math.inf)]
    return min(caps, default=math.inf)


def joint_function(fun_and_jac: Any, jac: Any) -> Callable[..., Any] | None:
    if not (fun_and_jac is None or callable(fun_and_jac)):
        raise ValueError(f"fun_and_jac must be a function, not {fun_and_jac!r}")
    if not (fun_and_jac is None or jac is None or jac is False):
        raise ValueError("fun_and_jac takes the place of jac: give only one of them")
    return fun_and_jac


def user_hop(hop: Any) -> Callable[[Array, np.random.Generator], Array]:
    """Return the hop with its result checked. It runs under the user's NumPy error settings."""
    try:
        with contextlib.suppress(ValueError):  # Some built-in functions have no signature.
            inspect.signature(hop).bind("x", "rng")
    except TypeError:
        raise ValueError(f"hop must be a function hop(x, rng), not {hop!r}") from None
    as_caller = contextvars.copy_context().run

    def checked(x: Array, rng: np.random.Generator) -> Array:
        point = np.atleast_1d(real_array("the point from hop", as_caller(hop, x.copy(), rng)))
        if point.shape != x.shape:
            raise ValueError(f"hop must return a point of shape {x.shape}, not {point.shape}")
        if not np.isfinite(point).all():
            raise ValueError("hop must return a finite point, but it gave NaN or inf")
        return point

    return checked


def is_framework(jac: Any) -> bool:
    return isinstance(jac, str) and jac in FRAMEWORKS


def refuse_workers(workers: Any, framework: str) -> None:
    if workers not in (None, 1):
        raise ValueError(f"workers cannot be used with jac={framework!r}, which batches by itself")


def path(name: str, value: Any) -> Path | None:
    if not (value is None or (isinstance(value, str | os.PathLike) and os.fspath(value))):
        raise ValueError(f"{name} must be a file's path, not {value!r}")
    return None if value is None else Path(value).expanduser()


def result_callback(callback: Any) -> Callable[[OptimizeResult], Any] | None:
    """Adapt either of SciPy's signatures to one that takes the intermediate result."""
    if callback is None:
        return None
    try:
        signature = inspect.signature(callback)
        if set(signature.parameters) == {"intermediate_result"}:
            return lambda result: callback(intermediate_result=result)
        signature.bind("xk")
    except ValueError:
        pass  # Some built-in functions have no signature; they get xk.
    except TypeError:
        raise ValueError("callback must be callback(intermediate_result) or callback(xk)") from None
    return lambda result: callback(result.x)


def refuse_hessian(hess: Any, hessp: Any) -> None:
    for name, value in (("hess", hess), ("hessp", hessp)):
        if value is not None:
            raise ValueError(f"{name} is not used, as curvature is fitted non-locally: omit it")


def refuse_unknown(given: Iterable[str], known: Collection[str], owner: str) -> None:
    for name in given:
        if name not in known:
            aliases = {"seed": "rng", "niter": "budget", "stepsize": "sigma0"}
            aliases |= {"take_step": "hop", "maxtime": "time_limit", "niter_success": "repeats"}
            aliases |= dict.fromkeys(CAPS, "budget")
            alias = aliases.get(name)
            close = [alias] if alias in known else difflib.get_close_matches(name, known)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise ValueError(f"unknown option {name!r} for {owner}{hint}")

"""The functions in users' files, checked and wrapped for the counter."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from problems.base import Array, Function, sum_of_squares
from problems.constraints import FORMS
from runners.errors import UserError
from runners.run.user_files import loaded


def load_callable(file: str, name: str) -> Callable[..., Any]:
    found = getattr(loaded(file).module, name, None)
    if not callable(found):
        raise UserError(f"{file} defines no function {name!r}")
    return found


def load_named(place: str) -> Callable[..., Any]:
    """`place` is FILE:NAME."""
    file, _, name = place.rpartition(":")
    return load_callable(file, name)


def check_call(
    function: Callable[..., Any], title: str, names: Sequence[str], keywords: dict[str, Any]
) -> None:
    """Refuse a function that cannot take these arguments, before any run calls it."""
    try:
        inspect.signature(function).bind(*names, **keywords)
    except ValueError:
        return  # A compiled function may have no signature.
    except TypeError as error:
        call = ", ".join([*names, *(f"{key}=..." for key in keywords)])
        raise UserError(f"{title} cannot be called with ({call}): {error}") from None


def _with_options(problem: dict[str, Any], key: str) -> Callable[..., Any]:
    function = load_callable(problem["file"], problem[key])
    if options := problem.get("options"):
        check_call(function, f"problem.options: {problem[key]}", ["x"], options)
    return partial(function, **options or {})


def load_constraints(file: str, name: str) -> tuple[Any, ...]:
    found = getattr(loaded(file).module, name, None)
    constraints = tuple(found) if isinstance(found, list | tuple) else (found,)
    for each in constraints:
        is_dict = isinstance(each, dict)
        is_whole = not is_dict or (each.get("type") in ("eq", "ineq") and callable(each.get("fun")))
        if not (isinstance(each, FORMS) and is_whole):
            raise UserError(f"problem.constraints: {name!r} in {file} must be SciPy's constraints")
    return constraints


def load_function(problem: dict[str, Any]) -> Function:
    """Wrap a user's functions of one point so that they also take rows."""
    if "residuals" in problem:
        return _load_squares(problem)
    file, jac = problem["file"], problem["jac"]
    f = _with_options(problem, "fun")
    g = f if isinstance(jac, bool) else _with_options(problem, "jac")

    def value(x: Array) -> Any:
        if x.ndim == 2:
            return np.array([value(row) for row in x])
        returned = f(x.copy())
        return np.asarray(returned[0] if jac is True else returned, dtype=float).item()

    def gradient(x: Array) -> Array:
        if x.ndim == 2:
            return np.array([gradient(row) for row in x])
        returned = g(x.copy())
        return np.array(returned[1] if jac is True else returned, dtype=float, ndmin=1)

    constraints = load_constraints(file, problem["constraints"]) if "constraints" in problem else ()
    return Function(value, gradient, problem["minimum"], constraints=constraints)


def _load_squares(problem: dict[str, Any]) -> Function:
    r, j = (_with_options(problem, key) for key in ("residuals", "jac"))

    def residuals(x: Array) -> Array:
        if (found := np.array(r(x.copy()), dtype=float, ndmin=1)).ndim > 1:
            raise ValueError(f"problem.residuals must return a vector, not shape {found.shape}")
        return found

    def jacobian(x: Array) -> Array:
        if (found := np.array(j(x.copy()), dtype=float, ndmin=2)).shape[1:] != x.shape:
            raise ValueError(f"problem.jac must return {len(x)} columns, not shape {found.shape}")
        return found

    return sum_of_squares(residuals, jacobian, problem["minimum"])

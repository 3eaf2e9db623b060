"""SciPy's forms of constraints, each as a function c with limits: lower <= c(x) <= upper."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

from nlqn.core.arguments import dense, positive_numbers, real_array
from nlqn.core.differences import SCHEMES
from nlqn.core.space import Array


@dataclass
class Constraint:
    """One of the user's constraints, which may have several rows."""

    name: str
    fun: Callable[[Array], Any]
    jac: Callable[[Array], Any] | str  # A function, or one of SCHEMES.
    lower: Array
    upper: Array
    relative_steps: Array | None = None


def read_constraints(given: Any, n: int) -> list[Constraint]:
    if given is None:
        return []
    entries = given if isinstance(given, list | tuple) else [given]
    return [_read(f"constraints[{i}]", entry, n) for i, entry in enumerate(entries)]


def _read(name: str, entry: Any, n: int) -> Constraint:
    if isinstance(entry, dict):
        return _read_dict(name, entry)
    if not isinstance(entry, LinearConstraint | NonlinearConstraint):
        raise ValueError(
            f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict, not {entry!r}"
        )
    if np.any(entry.keep_feasible):
        raise ValueError(
            f"{name} has keep_feasible=True, but fun is also called at infeasible points: use "
            "bounds, which are always kept, or let fun return NaN there"
        )
    lower, upper = real_array(f"{name}.lb", entry.lb), real_array(f"{name}.ub", entry.ub)
    if isinstance(entry, NonlinearConstraint):
        if not callable(entry.fun):
            raise ValueError(f"{name}.fun must be callable, not {entry.fun!r}")
        steps = _relative_steps(f"{name}.finite_diff_rel_step", entry.finite_diff_rel_step, n)
        return Constraint(name, entry.fun, _source(name, entry.jac), lower, upper, steps)
    matrix = real_array(f"{name}.A", dense(entry.A))
    if matrix.shape[1:] != (n,):
        raise ValueError(f"{name}.A must have {n} columns, but its shape is {matrix.shape}")
    return Constraint(name, matrix.dot, lambda _: matrix, lower, upper)


def _read_dict(name: str, entry: dict[str, Any]) -> Constraint:
    kind, fun, jac = str(entry.get("type")).lower(), entry.get("fun"), entry.get("jac")
    if unknown := set(entry) - {"type", "fun", "jac", "args"}:
        raise ValueError(f"{name} has the unknown key {min(unknown)!r}")
    if kind not in ("eq", "ineq") or not callable(fun):
        raise ValueError(f"{name} needs a 'type' of 'eq' or 'ineq', and a callable 'fun'")
    args = entry.get("args", ())
    args = args if isinstance(args, tuple | list) else (args,)
    source = (lambda x: jac(x, *args)) if callable(jac) else _source(name, jac)
    upper = np.array(0.0 if kind == "eq" else np.inf)
    return Constraint(name, lambda x: fun(x, *args), source, np.array(0.0), upper)


def _source(name: str, jac: Any) -> Any:
    if jac is None or jac is False:
        return SCHEMES[0]
    if callable(jac) or (isinstance(jac, str) and jac in SCHEMES):
        return jac
    raise ValueError(f"the jac of {name} must be a function or one of {SCHEMES}, not {jac!r}")


def _relative_steps(name: str, given: Any, n: int) -> Array | None:
    if given is None:
        return None
    steps = np.abs(real_array(name, given))
    return np.broadcast_to(positive_numbers(name, steps[0] if steps.shape == (1,) else steps, n), n)

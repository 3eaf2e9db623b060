"""SciPy's forms of constraints, as one function c with limits: lower <= c(x) <= upper."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

from nlqn.arguments import real_array
from nlqn.space import EPS, Array, Space


@dataclass
class Constraint:
    """One of the user's constraints, which may have several rows."""

    name: str
    fun: Callable[[Array], Any]
    jac: Callable[[Array], Any] | None
    lower: Array
    upper: Array
    is_linear: bool = False
    nfev: int = 0
    njev: int = 0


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
        return Constraint(name, entry.fun, entry.jac if callable(entry.jac) else None, lower, upper)
    matrix = _dense(f"{name}.A", entry.A)
    if matrix.shape[1:] != (n,):
        raise ValueError(f"{name}.A must have {n} columns, but its shape is {matrix.shape}")
    return Constraint(name, matrix.dot, lambda _: matrix, lower, upper, is_linear=True)


def _read_dict(name: str, entry: dict[str, Any]) -> Constraint:
    kind, fun, jac = str(entry.get("type")).lower(), entry.get("fun"), entry.get("jac")
    if unknown := set(entry) - {"type", "fun", "jac", "args"}:
        raise ValueError(f"{name} has the unknown key {min(unknown)!r}")
    if kind not in ("eq", "ineq") or not callable(fun):
        raise ValueError(f"{name} needs a 'type' of 'eq' or 'ineq', and a callable 'fun'")
    args = entry.get("args", ())
    args = args if isinstance(args, tuple | list) else (args,)
    return Constraint(
        name,
        lambda x: fun(x, *args),
        (lambda x: jac(x, *args)) if callable(jac) else None,
        np.array(0.0),
        np.array(0.0 if kind == "eq" else np.inf),
    )


def _dense(name: str, matrix: Any) -> Array:
    return real_array(name, matrix.toarray() if hasattr(matrix, "toarray") else matrix)


class Constraints:
    """Their calls are outside the budget, so the search makes them directly."""

    def __init__(
        self, parts: list[Constraint], space: Space, ctol: float, as_caller: Callable[..., Any]
    ) -> None:
        self.parts, self.ctol, self._space, self._as_caller = parts, ctol, space, as_caller
        start = space.to_user(space.start)
        for part in parts:
            part.nfev += 1
            size = real_array(f"the value of {part.name}", as_caller(part.fun, start.copy())).size
            try:
                part.lower, part.upper = np.broadcast_arrays(
                    part.lower, part.upper, np.empty(size)
                )[:2]
            except ValueError:
                part.lower = np.empty(0)
            if part.lower.shape != (size,) or not (part.lower <= part.upper).all():
                raise ValueError(f"{part.name} needs lb <= ub, as one number or {size} each")
        self.lower = np.concatenate([part.lower for part in parts])
        self.upper = np.concatenate([part.upper for part in parts])
        self._last = b"", self.lower

    def values(self, point: Array) -> Array:
        return self._at(self._space.to_user(point))

    def excess(self, values: Array) -> Array:
        """Return each row's violation, which is inf for NaN."""
        excess = np.maximum(np.maximum(self.lower - values, values - self.upper), 0)
        excess[np.isnan(excess)] = np.inf
        return excess

    def violation(self, values: Array) -> float:
        return float(self.excess(values).max(initial=0))

    def violation_at(self, x: Array) -> float:
        """x is in the user's coordinates."""
        return self.violation(self._at(x))

    def jacobian(self, point: Array, values: Array, scales: Array) -> Array:
        space, blocks, first = self._space, [], 0
        for part in self.parts:
            rows = len(part.lower)
            if part.jac is None:
                blocks.append(self._differences(part, point, values[first : first + rows], scales))
            else:
                blocks.append(space.gradient_from_user(self._given(part, space.to_user(point))))
            first += rows
        return np.nan_to_num(np.concatenate(blocks), posinf=0, neginf=0)

    def _at(self, x: Array) -> Array:
        if (key := x.tobytes()) != self._last[0]:
            self._last = key, np.concatenate([self._call(part, x) for part in self.parts])
        return self._last[1]

    def _call(self, part: Constraint, x: Array) -> Array:
        part.nfev += 1
        try:
            values = real_array(f"the value of {part.name}", self._as_caller(part.fun, x.copy()))
        except (OverflowError, FloatingPointError):
            return np.full(len(part.lower), math.nan)
        if values.size != len(part.lower):
            raise ValueError(f"{part.name} returned {values.size} values after {len(part.lower)}")
        return values.ravel()

    def _given(self, part: Constraint, x: Array) -> Array:
        part.njev += 1
        shape = len(part.lower), len(x)
        try:
            jacobian = _dense(f"the jac of {part.name}", self._as_caller(part.jac, x.copy()))
        except (OverflowError, FloatingPointError):
            return np.zeros(shape)
        if jacobian.shape != shape and not (1 in shape and jacobian.size == math.prod(shape)):
            raise ValueError(
                f"the jac of {part.name} must have shape {shape}, not {jacobian.shape}"
            )
        return jacobian.reshape(shape)

    def _differences(self, part: Constraint, point: Array, values: Array, scales: Array) -> Array:
        space = self._space
        steps = np.sqrt(EPS * scales * np.maximum(np.abs(point), scales))
        forward = space.upper - point >= np.minimum(steps, point - space.lower)
        probes = space.clip(point + np.diag(np.where(forward, steps, -steps)))
        changes = np.array([self._call(part, x) for x in space.to_user(probes)]) - values
        return changes.T / (probes.diagonal() - point)

"""Calls of one constraint: counted, timed and checked."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.constrained.forms import Constraint
from nlqn.core.arguments import dense, real_array
from nlqn.core.differences import not_complex
from nlqn.core.failures import Failures, WrongShape, is_failed_call
from nlqn.core.space import Array, Space


class Caller:
    """Calls one constraint at points in search coordinates.

    The first call, at the start, shows the number of rows.
    """

    def __init__(self, part: Constraint, space: Space, as_caller: Callable[..., Any]) -> None:
        self.part, self._space, self._as_caller = part, space, as_caller
        self.check_time: Callable[[], None] = lambda: None
        self.failures, self.nfev, self.njev = Failures(space), 1, 0
        start = space.to_user(space.start).copy()
        self.at_start = real_array(f"the value of {part.name}", as_caller(part.fun, start)).ravel()
        self.size = size = len(self.at_start)
        try:
            self.lower, self.upper = np.broadcast_arrays(part.lower, part.upper, np.empty(size))[:2]
        except ValueError:
            self.lower = np.empty(0)
        if self.lower.shape != (size,) or not (self.lower <= self.upper).all():
            raise ValueError(f"{part.name} needs lb <= ub, as one number or {size} each")

    def values(self, point: Array) -> Array:
        self.check_time()
        return self.untimed_values(point)

    def at_rows(self, points: Array) -> Array:
        return np.array([self.values(point) for point in points])

    def untimed_values(self, point: Array) -> Array:
        """Return the constraint's values or, at a complex point, their imaginary parts."""
        self.nfev += 1
        name, x = self.part.name, self._space.to_user(point).copy()
        try:
            returned = self._as_caller(self.part.fun, x)
            if np.iscomplexobj(point):
                if not np.iscomplexobj(returned) and np.isfinite(returned).any():
                    raise not_complex(name)
                returned = np.imag(returned)
            if (values := real_array(f"the value of {name}", returned)).size != self.size:
                raise WrongShape(f"{name} returned {values.size} values after {self.size}")
            return values.ravel()
        except Exception as error:
            return self._failed(error, x, np.full(self.size, math.nan))

    def given_jacobian(self, point: Array) -> Array:
        self.check_time()
        self.njev += 1
        name, x = f"the jac of {self.part.name}", self._space.to_user(point).copy()
        shape = self.size, len(x)
        try:
            jacobian = real_array(name, dense(self._as_caller(self.part.jac, x)))
            if jacobian.shape != shape and not (1 in shape and jacobian.size == math.prod(shape)):
                raise WrongShape(f"{name} must have shape {shape}, not {jacobian.shape}")
        except Exception as error:
            if self.njev == 1:  # The first call is next to the start, so the function is at fault.
                raise
            jacobian = self._failed(error, x, np.zeros(shape))
        return self._space.gradient_from_user(jacobian.reshape(shape))

    def _failed(self, error: Exception, x: Array, stand_in: Array) -> Array:
        if not is_failed_call(error):
            raise error
        self.failures.note_error(error, x)
        return stand_in


def excess(values: Array, lower: Array, upper: Array) -> Array:
    """Return each row's violation. It is inf for NaN, and 0 for infinite slack."""
    # Unlike maximum, fmax ignores the NaN of inf − inf.
    beyond = np.fmax(np.fmax(lower - values, values - upper), 0)
    beyond[np.isnan(values)] = np.inf
    return beyond

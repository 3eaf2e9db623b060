"""Values and derivatives of the user's function, through JAX or PyTorch.

The framework's plain call and plain derivative decide what works. Faster ways, such as compiling,
batching and forward mode, are tried first, and each is given up for good at its first failure.
"""

import contextlib
import importlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.requests import Answer
from nlqn.core.space import Array
from nlqn.core.warning import warn

# Set by judgement.
# With more variables than this, NaN derivatives are not replaced by uncounted differences.
MOST_MENDED = 100
SAME = 1e-3  # The relative difference that rounding may cause between a batch and one point.

Call = Callable[[Array], Array]
Traced = Callable[[Any], Any]  # A function of the framework's own arrays.


class Framework(ABC):
    """A library that differentiates. Its points stay within the bounds in single precision too."""

    name: str

    def __init__(self, bounds: tuple[Array, Array]) -> None:
        try:
            self._module = importlib.import_module(self.name)
        except ImportError as error:
            message = f"jac={self.name!r} needs that package: pip install {self.name}"
            raise ValueError(message) from error
        self._bounds, self._single_bounds = bounds, _rounded_inwards(*bounds)

    def with_gradient(self, function: Traced) -> tuple[Call, Callable[[Array], Answer]]:
        """Return `fun` and `fun_and_jac`, which take points as columns."""

        def checked(x: Any) -> Any:
            value = function(x)
            if isinstance(value, int | float) or math.prod(getattr(value, "shape", [0])) == 1:
                return value
            raise ValueError(f"with jac={self.name!r}, fun must return a {self.name} scalar")

        def both(columns: Array) -> Answer:
            results = np.array(stacked(columns))
            for i in np.flatnonzero(np.isfinite(results[0]) & ~np.isfinite(results).all(axis=0)):
                self._mend(results[None, 1:, i], lambda x: value(x[:, None]), columns[:, i])
            return results[0], results[1:]

        value, stacked = self._scalar(checked)
        return value, both

    def with_jacobian(self, function: Traced) -> tuple[Call, Call]:
        """Return functions of one point for the residuals and for their Jacobian."""

        def mended(x: Array) -> Array:
            if not np.isfinite(found := jacobian(x)).all():
                self._mend((found := np.array(found)).reshape(-1, len(x)), values, x)
            return found

        values, jacobian = self._vector(function)
        return values, mended

    @abstractmethod
    def in_parts(self, values: Any) -> Any:
        """Return the real parts of a vector, and then the imaginary ones."""

    @abstractmethod
    def _vector(self, function: Traced) -> tuple[Call, Call]: ...

    def array(self, numbers: Array, dtype: Any) -> Any:
        """Convert data, as the framework's functions may refuse other arrays than its own."""
        if self._is_single and np.unique(numbers.astype(np.csingle)).size < np.unique(numbers).size:
            warn("single precision cannot hold xdata: subtract its origin, or use double weights")
        return self._array(numbers, dtype)

    @abstractmethod
    def _array(self, numbers: Array, dtype: Any) -> Any: ...

    @abstractmethod
    def _scalar(self, function: Traced) -> tuple[Call, Call]:
        """Return functions of columns for the value, and for the value stacked on its gradient."""

    @property
    @abstractmethod
    def _is_single(self) -> bool: ...

    @np.errstate(all="ignore")
    def _mend(self, jacobian: Array, values: Call, x: Array) -> None:
        """Fill in differences where the chain rule has met 0 · inf, as for a power of 0."""
        axes = np.flatnonzero(~np.isfinite(jacobian).all(axis=0))
        if len(axes) > MOST_MENDED or not np.isfinite(values(x)).all():
            return
        fraction = math.sqrt(np.finfo(np.float32 if self._is_single else float).eps)
        for axis in axes:
            ends = np.array([x, x])
            ends[:, axis] += fraction * (abs(x[axis]) or 1) * np.array([1, -1])
            ends = np.clip(ends, *self._bounds)
            slope = np.ravel(values(ends[0]) - values(ends[1])) / (ends[0, axis] - ends[1, axis])
            np.copyto(jacobian[:, axis], slope, where=~np.isfinite(jacobian[:, axis]))

    @np.errstate(over="ignore", under="ignore")
    def _single(self, x: Array) -> Array:
        return np.clip(x.astype(np.float32), *self._single_bounds)


class Columns:
    """Evaluates columns in one batched call for as long as that works, and then one by one."""

    def __init__(self, one: Call, batched: Call | None) -> None:
        self._one, self._batched, self._is_confirmed = one, batched, False

    def __call__(self, columns: Array) -> Array:
        rows = columns.T
        if self._batched and len(rows) > 1:
            # An error of the user's comes again in the plain call below.
            with contextlib.suppress(Exception):
                results = self._batched(rows)
                if self._is_confirmed or _are_same(results[-1], self._one(rows[-1])):
                    self._is_confirmed = True
                    return results.T
            self._batched = None
        return np.array([self._one(row) for row in rows]).T


def first_that_works(*ways: Call) -> Call:
    left = list(ways)

    def call(x: Array) -> Array:
        while len(left) > 1:
            # An error of the user's comes again in the last way.
            with contextlib.suppress(Exception):
                return left[0](x)
            del left[0]
        return left[0](x)

    return call


def _are_same(result: Array, other: Array) -> bool:
    if result.size > 1 and not _are_same(result[0], other[0]):
        return False
    result, other = (result[1:], other[1:]) if result.size > 1 else np.atleast_1d(result, other)
    size = np.abs(other[np.isfinite(other)]).max(initial=0)
    return np.allclose(result, other, rtol=0, atol=SAME * size, equal_nan=True)


@np.errstate(over="ignore", under="ignore")
def _rounded_inwards(lower: Array, upper: Array) -> tuple[Any, Any]:
    """Return the bounds in single precision, or the nearest number where none lies between."""

    def at_least(bound: Array) -> Any:
        near = bound.astype(np.float32)
        near = np.where(near < bound, np.nextafter(near, np.float32(np.inf)), near)
        return np.where(bound > 0, np.maximum(near, np.finfo(np.float32).tiny), near)

    low, high, nearest = at_least(lower), -at_least(-upper), lower.astype(np.float32)
    return np.where(low <= high, low, nearest), np.where(low <= high, high, nearest)

"""Values and derivatives of the user's function, through JAX or PyTorch.

The framework's plain call and plain derivative decide what works. Faster ways, such as compiling,
batching and forward mode, are tried first, and each is given up for good at its first failure.
"""

import contextlib
import importlib
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.requests import Answer
from nlqn.core.space import Array

# Both are set by judgement.
JAX_WIDTH = 16  # Batches are cut and padded to this, so that only two shapes are compiled.
SAME = 1e-3  # Relative. A batch may round otherwise than one point, in single precision too.

Call = Callable[[Array], Array]
Traced = Callable[[Any], Any]  # On the framework's own arrays.


class Framework(ABC):
    """A library that differentiates. Its points stay within the bounds in single precision too."""

    name: str

    def __init__(self, bounds: tuple[Array, Array]) -> None:
        try:
            self._module = importlib.import_module(self.name)
        except ImportError as error:
            message = f"jac={self.name!r} needs that package: pip install {self.name}"
            raise ValueError(message) from error
        self._single_bounds = _rounded_inwards(*bounds)

    def with_gradient(self, function: Traced) -> tuple[Call, Callable[[Array], Answer]]:
        """Return `fun` and `fun_and_jac`, which take points as columns."""

        def checked(x: Any) -> Any:
            value = function(x)
            if isinstance(value, int | float) or math.prod(getattr(value, "shape", [0])) == 1:
                return value
            raise ValueError(f"with jac={self.name!r}, fun must return a {self.name} scalar")

        def both(columns: Array) -> Answer:
            results = stacked(columns)
            return results[0], results[1:]

        value, stacked = self._scalar(checked)
        return value, both

    @abstractmethod
    def with_jacobian(self, function: Traced) -> tuple[Call, Call]:
        """Both take one point, and return arrays in the precision that the framework has used."""

    @abstractmethod
    def array(self, numbers: Array, dtype: Any) -> Any:
        """Convert data, as the framework's functions may refuse other arrays than its own."""

    @abstractmethod
    def _scalar(self, function: Traced) -> tuple[Call, Call]:
        """The second call gives a value and its gradient as one column, with the value first."""

    @np.errstate(over="ignore", under="ignore")
    def _single(self, x: Array) -> Array:
        return np.clip(x.astype(np.float32), *self._single_bounds)


class Jax(Framework):
    """It computes in the precision that the user has set."""

    name = "jax"

    def with_jacobian(self, function: Traced) -> tuple[Call, Call]:
        def vector(x: Any) -> Any:
            return self._module.numpy.asarray(function(x))

        jax = self._module
        return self._compiled(vector), self._compiled(jax.jacfwd(vector), jax.jacrev(vector))

    def array(self, numbers: Array, dtype: Any) -> Any:
        return self._module.numpy.asarray(numbers, dtype=dtype)

    def _scalar(self, function: Traced) -> tuple[Call, Call]:
        def scalar(x: Any) -> Any:
            return jax.numpy.asarray(function(x), dtype=float).reshape(())

        def stacked(x: Any) -> Any:
            return jax.numpy.append(*jax.value_and_grad(scalar)(x))

        def for_columns(plain: Traced) -> Call:
            batched = partial(self._padded, jax.jit(jax.vmap(plain)))
            return _Columns(self._compiled(plain), batched)

        jax = self._module
        return for_columns(scalar), for_columns(stacked)

    def _compiled(self, *plain: Traced) -> Call:
        def on_device(function: Traced, x: Array) -> Any:
            return function(self._module.numpy.asarray(x))

        ways = (*map(self._module.jit, plain), *(partial(on_device, each) for each in plain))
        return _first_that_works(*(partial(self._applied, way) for way in ways))

    def _padded(self, batched: Traced, rows: Array) -> Array:
        padded = np.pad(rows, ((0, -len(rows) % JAX_WIDTH), (0, 0)), mode="edge")
        parts = np.split(padded, len(padded) // JAX_WIDTH)
        return np.concatenate([self._applied(batched, part) for part in parts])[: len(rows)]

    def _applied(self, function: Traced, x: Array) -> Array:
        is_double = self._module.dtypes.canonicalize_dtype(float) == np.float64
        return np.asarray(function(x if is_double else self._single(x)))


class Torch(Framework):
    """It computes in double precision, or in single if the function refuses that."""

    name = "torch"
    _is_double, _has_had_graph = True, False

    def with_jacobian(self, function: Traced) -> tuple[Call, Call]:
        def vector(x: Any) -> Any:
            if isinstance(returned := function(x), list | tuple):
                return torch.stack([torch.as_tensor(each, dtype=x.dtype) for each in returned])
            return torch.as_tensor(returned)

        def values(x: Any) -> Any:
            self._require_graph(found := vector(x.requires_grad_()))
            return found

        torch = self._module
        backward = partial(torch.autograd.functional.jacobian, vector)
        ways = (torch.func.jacfwd(vector), partial(backward, vectorize=True), backward)
        jacobian = _first_that_works(*(partial(self._applied, way) for way in ways))
        return partial(self._in_any_precision, values), jacobian

    def array(self, numbers: Array, dtype: Any) -> Any:
        return self._module.tensor(numbers, dtype=dtype)

    def _scalar(self, function: Traced) -> tuple[Call, Call]:
        def scalar(x: Any) -> Any:
            return torch.as_tensor(function(x), dtype=torch.float64).reshape(())

        def value(x: Any) -> Any:
            """It needs its graph too, since the function may take a gradient inside."""
            self._has_had_graph |= (found := scalar(x.requires_grad_())).requires_grad
            return found

        def stacked(x: Any) -> Any:
            self._require_graph(found := value(x))
            if not found.requires_grad:  # A constant, for points where the model fails.
                return joined(torch.zeros_like(x), found)
            return joined(torch.autograd.grad(found, x, materialize_grads=True)[0], found)

        def joined(gradient: Any, found: Any) -> Any:
            return torch.cat((found[None], gradient))

        def for_columns(plain: Traced, pure: Traced) -> Call:
            batched = partial(self._applied, torch.func.vmap(pure))
            return _Columns(partial(self._in_any_precision, plain), batched)

        torch = self._module
        pure = torch.func.grad_and_value(scalar)
        return for_columns(value, scalar), for_columns(stacked, lambda x: joined(*pure(x)))

    def _require_graph(self, found: Any) -> None:
        self._has_had_graph |= found.requires_grad
        if not self._has_had_graph and found.isfinite().all():
            raise ValueError(
                "with jac='torch', the function must return a tensor that depends on x: "
                "remove .item(), .detach() and float()"
            )

    def _in_any_precision(self, function: Traced, x: Array) -> Array:
        try:
            return self._applied(function, x)
        except Exception as error:
            # As is the error from a product with single-precision weights.
            is_about_precision = re.search(r"(?i)double|float(?!\(\))|dtype", str(error))
            if self._has_had_graph or not (self._is_double and is_about_precision):
                raise
            self._is_double = False
            return self._applied(function, x)

    def _applied(self, function: Traced, x: Array) -> Array:
        torch = self._module
        with torch.inference_mode(False), torch.enable_grad():
            tensor = torch.tensor(x if self._is_double else self._single(x))
            return function(tensor).detach().cpu().numpy()


FRAMEWORKS: dict[str, type[Jax] | type[Torch]] = {"jax": Jax, "torch": Torch}


class _Columns:
    """A function of columns, from one of a point and, for as long as that works, one of rows."""

    def __init__(self, one: Call, batched: Call | None) -> None:
        self._one, self._batched, self._is_confirmed = one, batched, False

    def __call__(self, columns: Array) -> Array:
        rows = columns.T
        if self._batched and len(rows) > 1:
            with contextlib.suppress(Exception):  # If it is the user's, the plain call raises it.
                results = self._batched(rows)
                if self._is_confirmed or _are_same(results[-1], self._one(rows[-1])):
                    self._is_confirmed = True
                    return results.T
            self._batched = None
        return np.array([self._one(row) for row in rows]).T


def _first_that_works(*ways: Call) -> Call:
    left = list(ways)

    def call(x: Array) -> Array:
        while len(left) > 1:
            with contextlib.suppress(Exception):  # If it is the user's, the last way raises it.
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

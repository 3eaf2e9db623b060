"""Values and gradients of a function of one point, through JAX or PyTorch.

The framework's plain call and plain gradient decide what works. Compiling and batching are tried,
and given up for good at their first failure. The results are functions of points as columns.
Within this file, a value and its gradient travel as one vector, with the value first.
"""

import contextlib
import importlib
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.space import Array

JAX_WIDTH = 16  # Batches are cut and padded to this, so that only two shapes are compiled.
SAME = 1e-3  # Relative. A batch may round otherwise than one point, in single precision too.
Call = Callable[[Array], Array]


def differentiated(
    framework: str,
    fun: Callable[..., Any],
    args: tuple[Any, ...],
    vectorized: bool,
    bounds: tuple[Array, Array],
) -> tuple[Call, Callable[[Array], tuple[Array, Array]]]:
    """Return `fun` and `fun_and_jac`."""
    module = imported(framework)

    def scalar(x: Any) -> Any:
        value = fun(x[:, None] if vectorized else x, *args)
        if not (isinstance(value, int | float) or math.prod(getattr(value, "shape", [0])) == 1):
            raise ValueError(f"with jac={framework!r}, fun must return a {framework} scalar")
        return value

    through = _through_jax if framework == "jax" else _through_torch
    value, stacked = through(module, scalar, in_single_precision(bounds))

    def both(columns: Array) -> tuple[Array, Array]:
        results = stacked(columns)
        return results[0], results[1:]

    return value, both


def imported(framework: str) -> Any:
    try:
        return importlib.import_module(framework)
    except ImportError as error:
        raise ValueError(
            f"jac={framework!r} needs that package: pip install {framework}"
        ) from error


def is_about_precision(error: Exception) -> bool:
    """As is PyTorch's, from a product with single-precision weights."""
    return bool(re.search("(?i)double|float|dtype", str(error)))


def in_single_precision(bounds: tuple[Array, Array]) -> Call:
    """Return a function that rounds points, and keeps them within the bounds."""
    return partial(_rounded, *_rounded_inwards(*bounds))


class _Shortcuts:
    """`plain` and `compiled` take one point, and `batched` takes rows."""

    def __init__(self, plain: Call, compiled: Call | None, batched: Call | None) -> None:
        self._plain, self._compiled, self._batched = plain, compiled, batched
        self._is_confirmed = False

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

    def _one(self, x: Array) -> Array:
        if self._compiled:
            with contextlib.suppress(Exception):
                return self._compiled(x)
            self._compiled = None
        return self._plain(x)


def _are_same(result: Array, other: Array) -> bool:
    if result.size > 1 and not _are_same(result[0], other[0]):
        return False
    result, other = (result[1:], other[1:]) if result.size > 1 else np.atleast_1d(result, other)
    size = np.abs(other[np.isfinite(other)]).max(initial=0)
    return np.allclose(result, other, rtol=0, atol=SAME * size, equal_nan=True)


def _through_jax(jax: Any, function: Callable[[Any], Any], single: Call) -> tuple[Call, Call]:
    def scalar(x: Any) -> Any:
        return jax.numpy.asarray(function(x), dtype=float).reshape(())

    def applied(to: Callable[[Any], Any], x: Array) -> Array:
        is_double = jax.dtypes.canonicalize_dtype(float) == np.float64
        return np.asarray(to(x if is_double else single(x)))

    def shortcuts(plain: Callable[[Any], Any]) -> _Shortcuts:
        many = jax.jit(jax.vmap(plain))

        def batched(rows: Array) -> Array:
            padded = np.pad(rows, ((0, -len(rows) % JAX_WIDTH), (0, 0)), mode="edge")
            parts = np.split(padded, len(padded) // JAX_WIDTH)
            return np.concatenate([applied(many, part) for part in parts])[: len(rows)]

        on_device = partial(applied, lambda x: plain(jax.numpy.asarray(x)))
        return _Shortcuts(on_device, partial(applied, jax.jit(plain)), batched)

    def stacked(x: Any) -> Any:
        return jax.numpy.append(*jax.value_and_grad(scalar)(x))

    return shortcuts(scalar), shortcuts(stacked)


def _through_torch(torch: Any, function: Callable[[Any], Any], single: Call) -> tuple[Call, Call]:
    """It computes in double precision, or in single if the function refuses that."""
    is_double, has_had_graph = True, False

    def tensor(x: Array) -> Any:
        return torch.tensor(x if is_double else single(x))

    def traced(point: Array) -> tuple[Any, Any]:
        """A value needs its graph too, since the function may take a gradient inside."""
        nonlocal is_double, has_had_graph
        try:
            value = function(x := tensor(point).requires_grad_())
        except Exception as error:
            if has_had_graph or not (is_double and is_about_precision(error)):
                raise
            is_double = False
            return traced(point)
        value = value if torch.is_tensor(value) else torch.tensor(value, dtype=torch.float64)
        has_had_graph |= value.requires_grad
        return x, value.reshape(())

    def joined(gradient: Any, value: Any) -> Any:
        return torch.cat((value[None], gradient))

    def stacked(point: Array) -> Any:
        x, value = traced(point)
        if value.requires_grad:
            return joined(torch.autograd.grad(value, x, materialize_grads=True)[0], value)
        if value.isfinite() and not has_had_graph:
            raise ValueError(
                "with jac='torch', fun must return a torch scalar that depends on x: "
                "remove .item(), .detach() and float()"
            )
        return joined(torch.zeros_like(x), value)  # A constant, for points where the model fails.

    def applied(to: Callable[[Array], Any], x: Array) -> Array:
        with torch.inference_mode(False), torch.enable_grad():
            return to(x).detach().double().cpu().numpy()

    def shortcuts(plain: Callable[[Array], Any], pure: Callable[[Any], Any]) -> _Shortcuts:
        batched = partial(applied, lambda rows: torch.func.vmap(pure)(tensor(rows)))
        return _Shortcuts(partial(applied, plain), None, batched)

    def scalar(x: Any) -> Any:
        return function(x).reshape(())

    def pure(x: Any) -> Any:
        return joined(*torch.func.grad_and_value(scalar)(x))

    return shortcuts(lambda x: traced(x)[1], scalar), shortcuts(stacked, pure)


@np.errstate(over="ignore", under="ignore")
def _rounded_inwards(lower: Array, upper: Array) -> tuple[Any, Any]:
    """Return the bounds in single precision, or the nearest number where none lies between."""

    def at_least(bound: Array) -> Any:
        near = bound.astype(np.float32)
        near = np.where(near < bound, np.nextafter(near, np.float32(np.inf)), near)
        return np.where(bound > 0, np.maximum(near, np.finfo(np.float32).tiny), near)

    low, high, nearest = at_least(lower), -at_least(-upper), lower.astype(np.float32)
    return np.where(low <= high, low, nearest), np.where(low <= high, high, nearest)


@np.errstate(over="ignore", under="ignore")
def _rounded(low: Any, high: Any, x: Array) -> Array:
    return np.clip(x.astype(np.float32), low, high)

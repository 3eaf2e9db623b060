"""Values and gradients of a function of one point, through JAX's or PyTorch's own batching.

The results are vectorized functions: they take points as columns.
"""

import importlib
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.space import Array

JAX_WIDTH = 16  # Batches are cut and padded to this, so that only two shapes are compiled.


def differentiated(
    framework: str, fun: Callable[..., Any], args: tuple[Any, ...], vectorized: bool
) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    try:
        module = importlib.import_module(framework)
    except ImportError as error:
        raise ValueError(
            f"jac={framework!r} needs that package: pip install {framework}"
        ) from error

    def scalar(x: Any) -> Any:
        value = fun(x[:, None] if vectorized else x, *args)
        if np.prod(getattr(value, "shape", 0)) != 1:
            raise ValueError(f"with jac={framework!r}, fun must return a {framework} scalar")
        return value.reshape(())

    if framework == "jax":
        return _jax_batched(module, scalar), _jax_batched(module, module.grad(scalar))
    return _TorchBatched(module, scalar, False), _TorchBatched(module, scalar, True)


def _jax_batched(jax: Any, function: Callable[[Any], Any]) -> Callable[[Array], Array]:
    one, many = jax.jit(function), jax.jit(jax.vmap(function))
    is_traceable = True

    def batched(columns: Array) -> Array:
        nonlocal is_traceable
        rows = columns.T
        if not is_traceable:
            return np.array([function(jax.numpy.asarray(row)) for row in rows]).T
        try:
            if len(rows) == 1:
                return np.asarray(one(rows[0]))[..., None]
            padded = np.pad(rows, ((0, -len(rows) % JAX_WIDTH), (0, 0)), mode="edge")
            parts = [many(part) for part in np.split(padded, len(padded) // JAX_WIDTH)]
        except jax.errors.ConcretizationTypeError:  # Python branches on x, which grad allows.
            is_traceable = False
            return batched(columns)
        return np.concatenate(parts)[: len(rows)].T

    return batched


class _TorchBatched:
    """Computes in double precision, or in PyTorch's default if the function refuses that."""

    def __init__(self, torch: Any, function: Callable[[Any], Any], is_gradient: bool) -> None:
        self._torch, self._function, self._is_gradient = torch, function, is_gradient
        self._dtype: Any = None
        self._can_map = True

    def __call__(self, columns: Array) -> Array:
        torch = self._torch
        if self._dtype is not None:
            return self._apply(torch.tensor(columns.T, dtype=self._dtype))
        try:
            result, self._dtype = self._apply(torch.tensor(columns.T)), torch.float64
        except RuntimeError:  # As from a product with single-precision weights.
            self._dtype, self._can_map = torch.float32, True
            return self(columns)
        return result

    def _apply(self, rows: Any) -> Array:
        torch = self._torch
        if self._can_map and len(rows) > 1:
            function = torch.func.grad(self._function) if self._is_gradient else self._function
            try:
                with torch.no_grad():
                    return torch.func.vmap(function)(rows).detach().cpu().numpy().T
            except RuntimeError:  # vmap cannot follow branches on x, or .item().
                self._can_map = False
        return torch.stack([self._one(row) for row in rows]).detach().cpu().numpy().T

    def _one(self, x: Any) -> Any:
        with self._torch.set_grad_enabled(self._is_gradient):
            x = x.clone().requires_grad_(self._is_gradient)
            value = self._function(x)
            return self._torch.autograd.grad(value, x)[0] if self._is_gradient else value

"""Calls through JAX."""

import contextlib
import importlib
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.autodiff.framework import Call, Columns, Framework, Traced, first_that_works
from nlqn.core.space import Array

JAX_WIDTH = 16  # Batches are cut and padded to this width, so that only two shapes are compiled.


class Jax(Framework):
    """It computes in the precision that the user has set, and a fit in double precision."""

    name = "jax"
    _precision: Any = contextlib.nullcontext

    def in_parts(self, values: Any) -> Any:
        return self._module.numpy.concatenate((values.real, values.imag))

    @property
    def _is_single(self) -> bool:
        with self._precision():
            return bool(self._module.dtypes.canonicalize_dtype(float) != np.float64)

    def _vector(self, function: Traced) -> tuple[Call, Call]:
        def vector(x: Any) -> Any:
            return self._module.numpy.asarray(function(x))

        def values(x: Array) -> Array:
            """A loop whose carry is the user's own single-precision array refuses doubles."""
            if not chosen:
                try:
                    found = (in_doubles := self._compiled(vector))(x)
                    chosen.append(in_doubles)
                    return found
                except TypeError:
                    self._precision = contextlib.nullcontext
                    chosen.append(self._compiled(vector))
            return chosen[0](x)

        chosen: list[Call] = []
        jax = self._module  # Its older releases have the switch in another module.
        owner = jax if hasattr(jax, "enable_x64") else importlib.import_module("jax.experimental")
        self._precision = partial(owner.enable_x64, True)
        return values, self._compiled(jax.jacfwd(vector), jax.jacrev(vector))

    def _array(self, numbers: Array, dtype: Any) -> Any:
        return self._module.numpy.asarray(numbers)

    def _scalar(self, function: Traced) -> tuple[Call, Call]:
        def scalar(x: Any) -> Any:
            return jax.numpy.asarray(function(x), dtype=float).reshape(())

        def stacked(x: Any) -> Any:
            return jax.numpy.append(*jax.value_and_grad(scalar)(x))

        def for_columns(plain: Traced) -> Call:
            batched = partial(self._padded, jax.jit(jax.vmap(plain)))
            return Columns(self._compiled(plain), batched)

        jax = self._module
        return for_columns(scalar), for_columns(stacked)

    def _compiled(self, *plain: Traced) -> Call:
        def on_device(function: Traced, x: Array) -> Any:
            return function(self._module.numpy.asarray(x))

        ways = (*map(self._module.jit, plain), *(partial(on_device, each) for each in plain))
        return first_that_works(*(partial(self._applied, way) for way in ways))

    def _padded(self, batched: Traced, rows: Array) -> Array:
        padded = np.pad(rows, ((0, -len(rows) % JAX_WIDTH), (0, 0)), mode="edge")
        parts = np.split(padded, len(padded) // JAX_WIDTH)
        return np.concatenate([self._applied(batched, part) for part in parts])[: len(rows)]

    def _applied(self, function: Traced, x: Array) -> Array:
        x = self._single(x) if self._is_single else x
        with self._precision():
            return np.asarray(function(x))

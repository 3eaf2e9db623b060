"""Calls through PyTorch."""

import re
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.autodiff.framework import Call, Columns, Framework, Traced, first_that_works
from nlqn.core.autodiff.torch_modules import LOADING, ParameterWatch
from nlqn.core.space import Array


class Torch(Framework):
    """It computes in double precision, or in single if the function refuses that."""

    name = "torch"
    _is_single = _has_had_graph = False

    def in_parts(self, values: Any) -> Any:
        return self._module.cat((values.real, values.imag))

    def _vector(self, function: Traced) -> tuple[Call, Call]:
        def vector(x: Any) -> Any:
            if isinstance(returned := function(x), list | tuple):
                return torch.stack([torch.as_tensor(each, dtype=x.dtype) for each in returned])
            return torch.as_tensor(returned)

        def values(x: Any) -> Any:
            self._require_graph(found := watch(x.requires_grad_()))
            return found

        def quickest(x: Array) -> Array:
            return jacobian(x) if watch.allows_transforms else self._applied(backward, x)

        torch = self._module
        watch = ParameterWatch(torch, vector)
        backward = partial(torch.autograd.functional.jacobian, vector)
        ways = (torch.func.jacfwd(vector), partial(backward, vectorize=True), backward)
        jacobian = first_that_works(*(partial(self._applied, way) for way in ways))
        return partial(self._in_any_precision, values), quickest

    def _array(self, numbers: Array, dtype: Any) -> Any:
        dtype = dtype.to_complex() if np.iscomplexobj(numbers) else dtype
        return self._module.tensor(numbers, dtype=dtype)

    def _scalar(self, function: Traced) -> tuple[Call, Call]:
        def scalar(x: Any) -> Any:
            return torch.as_tensor(function(x), dtype=torch.float64).reshape(())

        def value(x: Any) -> Any:
            """Even a value needs the graph, since the function may take a gradient inside."""
            self._has_had_graph |= (found := watch(x.requires_grad_())).requires_grad
            return found

        def stacked(x: Any) -> Any:
            self._require_graph(found := value(x))
            # The function has returned a constant, as it may where it fails.
            if not found.requires_grad:
                return joined(torch.zeros_like(x), found)
            return joined(torch.autograd.grad(found, x, materialize_grads=True)[0], found)

        def joined(gradient: Any, found: Any) -> Any:
            return torch.cat((found[None], gradient))

        def for_columns(plain: Traced, pure: Traced) -> Call:
            one = partial(self._in_any_precision, plain)
            batched = Columns(one, partial(self._applied, torch.func.vmap(pure)))
            return lambda x: (batched if watch.allows_transforms else Columns(one, None))(x)

        torch = self._module
        watch = ParameterWatch(torch, scalar)
        pure = torch.func.grad_and_value(scalar)
        return for_columns(value, scalar), for_columns(stacked, lambda x: joined(*pure(x)))

    def _require_graph(self, found: Any) -> None:
        self._has_had_graph |= found.requires_grad
        if not self._has_had_graph and found.isfinite().all():
            raise ValueError(
                "with jac='torch', the function must return a tensor that depends on x: "
                f"remove .item(), .detach() and float(). {LOADING}"
            )

    def _in_any_precision(self, function: Traced, x: Array) -> Array:
        try:
            return self._applied(function, x)
        except Exception as error:
            # A product with single-precision weights raises an error with such words.
            is_about_precision = re.search(r"(?i)double|float(?!\(\))|dtype", str(error))
            if self._has_had_graph or self._is_single or not is_about_precision:
                raise
            self._is_single = True
            return self._applied(function, x)

    def _applied(self, function: Traced, x: Array) -> Array:
        torch = self._module
        with torch.inference_mode(False), torch.enable_grad():
            tensor = torch.tensor(self._single(x) if self._is_single else x)
            return function(tensor).detach().cpu().numpy()

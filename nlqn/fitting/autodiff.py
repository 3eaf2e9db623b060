"""A vector function and its Jacobian, through JAX or PyTorch.

Forward mode takes a pass for each parameter, where reverse mode takes one for each residual. So it
is tried first, and given up for good at its first failure, as is compiling.
"""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.autodiff import Call, imported, in_single_precision, is_about_precision
from nlqn.core.space import Array

Traced = Callable[[Any], Any]


def with_jacobian(
    framework: str, function: Traced, bounds: tuple[Array, Array]
) -> tuple[Call, Call]:
    """Both take one point, and return arrays in the precision that the framework has used."""
    through = _through_jax if framework == "jax" else _through_torch
    return through(imported(framework), function, in_single_precision(bounds))


def _first_that_works(*ways: Call) -> Call:
    left = list(ways)

    def call(x: Array) -> Array:
        while len(left) > 1:
            with contextlib.suppress(Exception):  # If it is the user's, the last way raises it.
                return left[0](x)
            del left[0]
        return left[0](x)

    return call


def _through_jax(jax: Any, function: Traced, single: Call) -> tuple[Call, Call]:
    def vector(x: Any) -> Any:
        return jax.numpy.asarray(function(x))

    def applied(to: Traced, x: Array) -> Array:
        is_double = jax.dtypes.canonicalize_dtype(float) == np.float64
        return np.asarray(to(jax.numpy.asarray(x if is_double else single(x))))

    def ways(*plain: Traced) -> Call:
        return _first_that_works(*(partial(applied, to) for to in (*map(jax.jit, plain), *plain)))

    return ways(vector), ways(jax.jacfwd(vector), jax.jacrev(vector))


def _through_torch(torch: Any, function: Traced, single: Call) -> tuple[Call, Call]:
    """It computes in double precision, or in single if the function refuses that."""
    is_double, has_had_graph = True, False

    def vector(x: Any) -> Any:
        returned = function(x)
        if isinstance(returned, list | tuple):
            return torch.stack([torch.as_tensor(each, dtype=x.dtype) for each in returned])
        return torch.as_tensor(returned)

    def checked(x: Any) -> Any:
        nonlocal has_had_graph
        has_had_graph |= (found := vector(x.requires_grad_())).requires_grad
        if not has_had_graph and found.isfinite().all():
            raise ValueError(
                "with jac='torch', the function must return a tensor that depends on the "
                "parameters: remove .item(), .detach() and float()"
            )
        return found

    def applied(to: Traced, x: Array) -> Array:
        with torch.inference_mode(False), torch.enable_grad():
            return to(torch.tensor(x if is_double else single(x))).detach().cpu().numpy()

    def values(x: Array) -> Array:
        nonlocal is_double
        try:
            return applied(checked, x)
        except Exception as error:
            if has_had_graph or not (is_double and is_about_precision(error)):
                raise
            is_double = False
            return applied(checked, x)

    backward = partial(torch.autograd.functional.jacobian, vector)
    ways = (torch.func.jacfwd(vector), partial(backward, vectorize=True), backward)
    return values, _first_that_works(*(partial(applied, way) for way in ways))

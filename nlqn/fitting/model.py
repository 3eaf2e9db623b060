"""From the model and data of `curve_fit` to weighted residuals and their Jacobian."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.arguments import dense, is_framework
from nlqn.core.autodiff import FRAMEWORKS
from nlqn.core.autodiff.framework import Framework, Traced
from nlqn.core.space import Array, Box
from nlqn.fitting.data import Data, in_parts
from nlqn.fitting.residuals import UserResiduals, interior, real_numbers

Function = Callable[..., Any]


def residuals_of(f: Function, jac: Any, is_transposed: bool, data: Data, box: Box) -> UserResiduals:
    """`is_transposed` says that `jac` gives a row for each parameter."""
    predict: Function = partial(_at, f, data.x)
    slopes: Any = partial(_at, jac, data.x)
    if is_framework(jac):
        framework = FRAMEWORKS[jac](interior(*box))
        predict, slopes = framework.with_jacobian(_traced(framework, f, data))
    elif data.is_complex:
        if jac == "cs":
            raise ValueError("jac='cs' cannot go with complex ydata: use jac='3-point'")
        predict = partial(_complex_values, predict, data)
        slopes, is_transposed = partial(_complex_slopes, slopes, is_transposed), False
    model = _Model(predict, slopes, is_transposed and callable(jac), data)
    has_jacobian = callable(jac) or is_framework(jac)
    return UserResiduals(model.residuals, model.jacobian if has_jacobian else jac, (), {})


def _at(function: Function, x: Any, parameters: Array) -> Any:
    return function(x, *parameters)


def _complex_values(predict: Function, data: Data, parameters: Array) -> Array:
    found, count = np.ma.filled(predict(parameters), np.nan), len(data.y) // 2
    if not np.iscomplexobj(found) and data.y[count:].any() and np.isfinite(found).all():
        raise ValueError("ydata must consist of real numbers, as f's values do, or both be complex")
    if found.shape not in ((), (1,), (count,)):
        raise ValueError(f"f returns shape {found.shape}, but ydata has shape {(count,)}")
    return in_parts(np.broadcast_to(found, count))


def _complex_slopes(slopes: Function, is_transposed: bool, parameters: Array) -> Array:
    found = np.asarray(dense(slopes(parameters)))
    return in_parts(found.T if is_transposed else found)


def _traced(framework: Framework, f: Function, data: Data) -> Traced:
    x = data.x
    if is_array := isinstance(x, np.ndarray) or (getattr(x, "ndim", 0) == 1 and hasattr(x, "iloc")):
        x = np.asarray(x, dtype=complex if np.iscomplexobj(x) else float)

    def predict(parameters: Any) -> Any:
        found = f(framework.array(x, parameters.dtype) if is_array else x, *parameters)
        return framework.in_parts(found) if data.is_complex else found

    return predict


@dataclass
class _Model:
    """The weighted residuals and their Jacobian. It is a class so that workers can be sent it."""

    predict: Function
    slopes: Function
    is_transposed: bool
    data: Data
    longest: int = 0  # The most values that f has returned.

    def residuals(self, parameters: Array) -> Any:
        returned, y = self.predict(parameters), self.data.y
        if type(returned) is np.ndarray and returned.dtype == float and returned.shape == y.shape:
            self.longest = y.size
            return self.data.weighted(returned - y if y.ndim else np.atleast_1d(returned - y))
        is_complex = parameters.dtype.kind == "c"
        found = np.asarray(returned) if is_complex else real_numbers("f's values", returned)
        # A single value stands for all points, unless f gave more before, as an integration does
        # until it gives up.
        self.longest = max(self.longest, found.size)
        is_wrong = found.ndim > 1 or (1 not in (found.size, y.size) and found.shape != y.shape)
        if is_wrong or (found.ndim and found.size < self.longest and np.isfinite(found).all()):
            raise ValueError(f"f returns shape {found.shape}, but ydata has shape {y.shape}")
        return self.data.weighted(np.atleast_1d(found - y)).astype(found.dtype, copy=False)

    def jacobian(self, parameters: Array) -> Array:
        found = real_numbers("the Jacobian", dense(self.slopes(parameters)))
        found, shape = found.T if self.is_transposed else found, (self.data.y.size, len(parameters))
        # This is the gradient of a model that returns one number.
        if found.ndim < 2 and found.size == shape[1]:
            found = np.broadcast_to(found, shape)
        elif found.ndim == 1 and shape[1] == 1:
            found = found[:, None]
        if shape[0] > 1 and found.shape != shape:
            raise ValueError(
                f"jac must return shape {shape}, with a row for each point, not {found.shape}"
            )
        return self.data.weighted(found).astype(found.dtype, copy=False)

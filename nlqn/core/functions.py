"""Calls of the user's functions: private copies in, checked arrays out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from nlqn.core.arguments import real_array
from nlqn.core.differences import not_complex
from nlqn.core.failures import WrongShape
from nlqn.core.requests import Answer, size_of
from nlqn.core.space import Array


class Functions(Protocol):
    """The user's functions, with a method for each kind of request. They must pickle."""

    @property
    def vectorized(self) -> bool: ...

    def value(self, x: Array) -> Any: ...

    def gradient(self, x: Array) -> Any: ...


@dataclass(frozen=True)
class UserFunctions:
    """The user's functions, applied to one point or, if vectorized, to the rows of a block."""

    fun: Callable[..., Any]
    jac: Any  # A function, True for a joint call, or the name of a scheme of differences.
    args: tuple[Any, ...]
    vectorized: bool
    fun_and_jac: Any = None

    def value(self, x: Array) -> Answer:
        """Call `fun`; a joint call also gives the gradient."""
        returned = self.fun(self._argument(x), *self.args)
        if self.jac is not True:
            return self._checked_value(returned, x), None
        return self._checked_pair(returned, x, "with jac=True, fun")

    def both(self, x: Array) -> Answer:
        returned = self.fun_and_jac(self._argument(x), *self.args)
        return self._checked_pair(returned, x, "fun_and_jac")

    def gradient(self, x: Array) -> Answer:
        if not callable(self.jac):
            return self.value(x) if self.jac is True else self.both(x)
        return None, self._checked_gradient(self.jac(self._argument(x), *self.args), x)

    def imaginary(self, x: Array) -> Answer:
        returned = self.fun(self._argument(x), *self.args)
        if np.iscomplexobj(returned):
            return self._checked_value(np.imag(returned), x), None
        if np.isfinite(values := self._checked_value(returned, x)).any():
            raise not_complex("fun")
        return values, None

    def _argument(self, x: Array) -> Array:
        if not self.vectorized:
            return x.copy()
        return x.copy().T if x.ndim == 2 else x.copy()[:, None]

    def _checked_pair(self, returned: Any, x: Array, name: str) -> Answer:
        if not (isinstance(returned, tuple | list) and len(returned) == 2):
            raise WrongShape(f"{name} must return the pair (value, gradient)")
        of_value, of_gradient = ("fun", "jac") if self.jac is True else (name, name)
        value = self._checked_value(returned[0], x, of_value)
        return value, self._checked_gradient(returned[1], x, of_gradient)

    def _checked_value(self, returned: Any, x: Array, name: str = "fun") -> Any:
        if x.ndim == 1 and isinstance(returned, float):
            return float(returned)
        if isinstance(returned, tuple) and len(returned) == 2 and np.ndim(returned[1]):
            raise ValueError("fun returned a pair; if that is (value, gradient), pass jac=True")
        is_plain = type(returned) is np.ndarray and returned.dtype == float
        values = returned if is_plain else real_array(f"the value of {name}", returned)
        if values.size != size_of(x):
            raise ValueError(
                f"{name} must return one value for each point, but it returned shape "
                f"{values.shape} for {size_of(x)} point(s)"
            )
        return values.flatten() if x.ndim == 2 else values.item()

    def _checked_gradient(self, returned: Any, x: Array, name: str = "jac") -> Array:
        is_plain = type(returned) is np.ndarray and returned.dtype == float
        gradient = returned if is_plain else real_array(f"the gradient from {name}", returned)
        n, count = x.shape[-1], size_of(x)
        expected = (n, count) if self.vectorized else (n,)
        if gradient.shape != expected and not (n == 1 and gradient.size == count):
            raise WrongShape(
                f"{name} must give a gradient of shape {expected}, not {gradient.shape}"
            )
        return gradient.T.copy().reshape(x.shape)  # A copy, as the user may reuse the buffer.

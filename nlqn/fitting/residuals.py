"""Calls of the user's residuals and Jacobian: private copies in, checked arrays out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlqn.core.arguments import dense, real_array
from nlqn.core.differences import not_complex
from nlqn.core.space import Array

MOST_PARAMETERS, MOST_ENTRIES = 2000, 500_000_000  # Limits of size, as a Jacobian is dense.
TINY = np.finfo(float).tiny  # It stands for a bound of 0, by which a model may divide.


@dataclass(frozen=True)
class UserResiduals:
    """The user's residuals and Jacobian. Single precision is kept, as it tells their accuracy."""

    fun: Callable[..., Any]
    jac: Any  # A function, or the name of a scheme of differences.
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    # Each point is moved into this box, just inside the bounds.
    box: tuple[Array, Array] | None = None
    vectorized = False

    def value(self, x: Array) -> Array:
        """Return the residuals or, at a complex point, their imaginary part."""
        returned = self._call(self.fun, x)
        if x.dtype.kind == "c":
            if not np.iscomplexobj(returned):
                raise not_complex("it")
            returned = np.imag(returned)
        residuals = np.array(real_numbers("the residuals", returned), ndmin=1)
        if residuals.ndim > 1 or not residuals.size:
            raise ValueError(
                f"fun must return a non-empty vector of residuals, not shape {residuals.shape}"
            )
        if len(x) > MOST_PARAMETERS or residuals.size * len(x) > MOST_ENTRIES:
            raise ValueError(
                f"a dense Jacobian of {residuals.size:,} × {len(x):,} is too large, and "
                "jac_sparsity is not used: give the sum of squares to nlqn.minimize"
            )
        return residuals

    def gradient(self, x: Array) -> Array:
        """Return the Jacobian."""
        return np.array(real_numbers("the Jacobian", dense(self._call(self.jac, x))))

    @np.errstate(all="ignore")  # A model overflows at many points that we choose.
    def _call(self, function: Callable[..., Any], x: Array) -> Any:
        x = x.copy()
        if self.box is not None:
            np.clip(x.real, *self.box, out=x.real)
        return function(x, *self.args, **self.kwargs)


def interior(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Return a box that is just inside this one, as a model may divide by a bound's distance."""
    with np.errstate(all="ignore"):
        margins = np.fmax(np.spacing(np.abs([lower, upper])), TINY)
        low, high = lower + margins[0], upper - margins[1]
    return np.where(low <= high, low, lower), np.where(low <= high, high, upper)


def real_numbers(name: str, returned: Any) -> Array:
    """Return single or double precision, which may still be the user's own buffer."""
    if type(returned) is np.ndarray and returned.dtype.char in "df":
        return returned
    dtype = getattr(returned, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype in (np.float64, np.float32):
        is_masked = isinstance(returned, np.ma.MaskedArray)
        return np.asarray(returned.filled(np.nan) if is_masked else returned)
    if np.iscomplexobj(returned):
        raise ValueError(f"{name} must be real: put real and imaginary parts one after the other")
    return real_array(name, returned)

"""The data of `curve_fit`: checked, cleared of gaps, and weighted by their errors."""

import contextlib
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError, block_diag, cholesky, solve_triangular

from nlqn.core.arguments import real_array
from nlqn.core.space import Array, Mask

MOST_AXES = 4  # A limit of size.


class Data:
    """`x` is an array if it came as a list or an array. Anything else is passed on as it is.

    Complex data become real ones, with the imaginary parts after the real parts.
    """

    def __init__(
        self, xdata: Any, ydata: Any, sigma: Any, check_finite: bool | None, nan_policy: Any
    ) -> None:
        if nan_policy == "propagate":
            raise ValueError("`nan_policy='propagate'` is not supported by this function.")
        if nan_policy not in (None, "raise", "omit"):
            raise ValueError(f"nan_policy must be one of {{None, 'raise', 'omit'}}: {nan_policy!r}")
        is_array = isinstance(xdata, list | tuple | np.ndarray)
        if isinstance(xdata, list | tuple) and any(map(np.ma.isMaskedArray, xdata)):
            xdata = np.ma.stack(xdata)
        self.x = _numbers("xdata", xdata) if is_array else xdata
        self.y = _numbers("ydata", ydata)
        if not self.y.size:
            raise ValueError("ydata must not be empty")
        if self.y.ndim > 1:
            raise ValueError(f"ydata must be a vector, not shape {self.y.shape}: ravel() it")
        errors = None if sigma is None else self._shaped(_numbers("sigma", sigma))
        omits = nan_policy == "omit" and not check_finite
        self.kept = np.ones(self.y.size, dtype=bool)  # The points whose residuals count.
        if omits or any(map(np.ma.isMaskedArray, (xdata, ydata, sigma))):
            gaps = np.ma.getmask(ydata) | (omits & np.isnan(self.y))
            in_sigma = np.ma.getmask(sigma)
            gaps |= in_sigma.diagonal() if in_sigma.ndim == 2 else in_sigma
            errors = self._leave_out(np.atleast_1d(gaps), omits | np.ma.getmask(xdata), errors)
        if not omits and (check_finite or check_finite is None or nan_policy):
            _require_finite("ydata", np.where(self.kept, self.y, 0))
            # A table may have gaps in columns that the model does not read.
            inputs = self._inputs() if is_array or nan_policy else _columns(self.x)
            if inputs is not None and (is_array or len(inputs) == 1 or nan_policy):
                _require_finite("xdata", inputs if is_array else inputs.squeeze())
        self.is_complex = np.iscomplexobj(self.y)
        if self.is_complex:
            errors = None if errors is None else _for_both(errors, int(self.kept.sum()))
            self.y, self.kept = in_parts(self.y), np.tile(self.kept, 2)
        elif errors is not None and np.iscomplexobj(errors):
            raise ValueError("sigma must be real, as ydata is")
        self._root, self._has_gaps = None if errors is None else _root(errors), not self.kept.all()

    def coordinates(self) -> Array:
        """Return the first few rows of `x` that vary, with a column for each residual."""
        found, m = self._inputs(), len(self.kept) // (1 + self.is_complex)
        if found is None or np.iscomplexobj(found) or not found.size:
            return np.empty((0, 0))
        if (
            found := np.atleast_1d(found)
        ).size % m:  # As for the edges of bins, or two curves over one x.
            found = np.resize(found, m)
        rows = (found.T if len(found.T) != m == len(found) else found).reshape(-1, m)
        rows = np.tile(rows[:MOST_AXES], 1 + self.is_complex)[:, self.kept]
        return rows[np.isfinite(spans := np.ptp(rows, axis=1)) & (spans > 0)]

    def about_mean_and_zero(self) -> tuple[Array, Array]:
        """Return the residuals of the constant that fits best, and those of 0."""
        y, ones = (self.weighted(np.atleast_1d(each)) for each in (self.y, np.ones_like(self.y)))
        return y - ones * (ones @ y) / (ones @ ones), y

    def weighted(self, rows: Array) -> Array:
        """Return L⁻¹ · rows without the gaps, where LLᵀ is the data's covariance."""
        rows = rows[self.kept] if self._has_gaps else rows
        if (root := self._root) is None:
            return rows
        if root.ndim == 2:
            return solve_triangular(root, rows, lower=True, check_finite=False)
        return (rows.T / root).T

    def _shaped(self, sigma: Array) -> Array:
        m = self.y.size
        if sigma.size != 1 and sigma.shape not in ((m,), (m, m)):
            raise ValueError(
                f"sigma must be one number or have shape {(m,)} or {(m, m)}, not {sigma.shape}"
            )
        return sigma.reshape(()) if sigma.size == 1 else sigma

    def _inputs(self) -> Array | None:
        if isinstance(self.x, np.ndarray):
            return self.x
        if hasattr(self.x, "__dlpack__"):  # An array of JAX or PyTorch.
            return _numbers("xdata", self.x.tolist())
        return _columns(self.x)

    def _leave_out(self, gaps: Mask, is_gap_in_x: Any, errors: Array | None) -> Array | None:
        """Return the errors of the points that are left. `is_gap_in_x` marks where NaN is a gap.

        A model may need its whole grid, as a convolution does. So only a point that has no x is
        cut out of it, and the others just lose their residuals.
        """
        keep, has_x, inputs = ~gaps, np.ones(len(gaps), dtype=bool), self._inputs()
        # The points lie along the last axis, as in SciPy, or else along the first.
        axes = [] if inputs is None else [a for a in (-1, 0) if inputs.shape[a:][:1] == gaps.shape]
        if inputs is not None and axes:
            is_nan, is_gap = (
                np.moveaxis(np.isnan(inputs) & where, axes[0], 0).reshape(len(gaps), -1).any(axis=1)
                for where in (True, is_gap_in_x)
            )
            keep, has_x = keep & ~is_gap, ~(is_gap | (is_nan & gaps))
        if not keep.any():
            raise ValueError("nan_policy='omit' or a mask leaves no data: every point has a gap")
        self.kept = keep[has_x]
        if not has_x.all():
            is_last = axes[0] and not hasattr(self.x, "iloc")
            self.x, self.y = self.x[..., has_x] if is_last else self.x[has_x], self.y[has_x]
        return None if errors is None else errors[np.ix_(*[keep] * errors.ndim)]


def in_parts(values: Any) -> Array:
    """Return the real parts of the rows, and then the imaginary ones."""
    values = np.atleast_1d(values)
    return np.concatenate((values.real, values.imag))


def _for_both(sigma: Array, count: int) -> Array:
    """A complex sigma has an error for each part, and a real one holds for both."""
    parts = (sigma.real, sigma.imag if np.iscomplexobj(sigma) else sigma)
    if sigma.ndim == 2:
        return np.asarray(block_diag(*parts))
    return np.concatenate([np.broadcast_to(part, count) for part in parts])


def _numbers(name: str, values: Any) -> Array:
    # A ragged list raises here, and is refused by name below.
    with contextlib.suppress(ValueError):
        if np.iscomplexobj(values):
            return np.ma.filled(np.ma.asarray(values).astype(complex), np.nan)
    if hasattr(values, "to_numpy") and hasattr(values, "isna"):
        values = values.to_numpy(na_value=np.nan, dtype=object)  # pandas has its own NA.
    return real_array(name, values)


def _columns(table: Any) -> Array | None:
    """Return a pandas column, or a table's numeric ones, as rows."""
    if not hasattr(table, "iloc"):
        return None
    try:
        numeric = table.select_dtypes("number") if table.ndim == 2 else table
        return np.atleast_2d(_numbers("xdata", numeric).T)
    except ValueError:  # These are dates or labels, which the model may understand.
        return None


def _require_finite(name: str, values: Array) -> None:
    if len(bad := np.argwhere(~np.isfinite(np.atleast_1d(values)))):
        raise ValueError(
            f"The input contains nan or inf: {name}{bad[0].tolist()} and {len(bad) - 1} more. "
            "nan_policy='omit' leaves out the points with NaN"
        )


def _root(sigma: Array) -> Array:
    if sigma.ndim < 2:
        if (is_bad := np.isnan(sigma) | (sigma == 0)).any():
            raise ValueError(f"sigma must not be 0 or NaN, as at index {np.argmax(is_bad)}")
        return sigma
    try:
        return cholesky(sigma, lower=True)
    except (LinAlgError, ValueError):
        raise ValueError("sigma must be finite and positive definite, as a covariance") from None

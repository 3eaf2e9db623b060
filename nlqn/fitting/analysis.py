"""Looks at a fit's residuals: what is left in them, where, and which change would remove it."""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import orth
from scipy.linalg.blas import dnrm2

from nlqn.core.space import Array, Mask
from nlqn.fitting.data import Data
from nlqn.fitting.linear import LinearModel
from nlqn.fitting.reduction import Reduction
from nlqn.fitting.structure import FEWEST_TO_JUDGE, Axis

WINDOWS, PEAKS = 4, 4  # How many of each are looked for. A checkpoint's record limits them.
# These are set by judgement.
MUCH = 100.0  # A fit or a term explains much if it removes this many of the residuals' variances.
FAST = 0.3  # A wave with more cycles than about half of this for each point may be an alias.
# A fit has missed a wave if the wave's sum of squares exceeds the first share of the residuals',
# and the second share of what the fit explains.
MOSTLY, WAVE = 0.6, 0.05
NEW = 1e-5  # A change is new if this share of its length lies outside the Jacobian's span.


class Analysis:
    """Each of its results is a few numbers, so that a checkpoint can stand in for the residuals."""

    def __init__(self, reduction: Reduction, data: Data | None) -> None:
        self.reduction, self._loss, self._start = reduction, reduction.loss, reduction.space.start
        self._nulls = [] if data is None else [*data.about_mean_and_zero()]
        self._x = [] if data is None else [*map(Axis, data.coordinates())]
        self.has_x, self.height = bool(self._x), 0.0 if data is None else np.abs(data.y).max()
        self._basis: tuple[LinearModel, Array] | None = None

    @cached_property
    def axes(self) -> list[Axis]:
        """Those of x, or else the residuals' numbers."""
        return self._x or [Axis(np.arange(max(self.reduction.size, 2), dtype=float))]

    def judge(self, fit: LinearModel) -> None:
        """Note in the fit how much it explains, what it leaves, and its aliases."""
        found = self.reduction.noted(fit.x, 3 + len(fit.x), lambda: self._judged(fit))
        fit.explained, fit.leaves_noise, fit.leaves_wave = found[0], bool(found[1]), bool(found[2])
        fit.aliases = np.flatnonzero(found[3:])

    def features(self, fit: LinearModel, axis: Axis, index: int) -> list[Array]:
        """Return what a scan of one parameter needs.

        That is the ends of the largest sums, the residuals' frequencies, the parameter's own
        frequency, and how far each other parameter acts on the same points. An alias takes the
        true peak out of the residuals, but it still shows in the column, or else in the data.
        """

        def find() -> Array:
            pulls, columns = self._arrays(fit)
            own = self._nulls[0] if self._nulls and fit.is_lost[index] else columns[:, index]
            frequencies = axis.frequencies(pulls, PEAKS), axis.frequencies(own, 2)[:1]
            sizes = np.abs(columns) / fit.norms
            shared = np.nan_to_num(sizes[:, index] @ sizes).round(3)
            return np.concatenate((*axis.windows(pulls, WINDOWS), *frequencies, shared))

        ends = 2 * WINDOWS + np.array([0, PEAKS, PEAKS + 1])
        return np.split(self.reduction.noted(fit.x, ends[-1] + len(fit.x), find), ends)

    def gains(self, fit: LinearModel, points: Array) -> Array:
        """Return the share of the squares that each point's change could remove.

        Its size and sign are solved for, along with a linear step of all parameters. So a point
        needs one call, however wrong its amplitude is.
        """

        def find() -> Array:
            pulls, columns = self._arrays(fit)
            if not (self._basis and self._basis[0] is fit):
                self._basis = fit, orth(np.nan_to_num(columns / fit.norms, posinf=0, neginf=0), NEW)
            changes = self.reduction.at_points(points) - np.asarray(fit.residuals)
            changes /= np.abs(changes).max(axis=1, keepdims=True)
            new = changes - changes @ self._basis[1] @ self._basis[1].T
            squares = np.vecdot(new, new)
            shares = np.square(new @ pulls) / squares / (pulls @ pulls)
            # They are rounded, so that equal ones tie in a resumed run too.
            return np.where(squares > NEW**2 * np.vecdot(changes, changes), shares, 0).round(6)

        return self.reduction.noted(points, len(points), find)

    @cached_property
    def guessed_places(self) -> Mask:
        """Mark the guesses that must be places."""
        return self.axes[0].is_place(self._start) & (self.has_x and self.reduction.has_guess)

    def _judged(self, fit: LinearModel) -> list[float]:
        pulls, columns = self._arrays(fit)
        explained, aliases = self._explained(fit, columns), self._aliases(fit, columns)
        m = len(pulls)
        is_noise = m >= FEWEST_TO_JUDGE and explained > MUCH / m and not aliases.any()
        if is_noise := is_noise and (len(self._x) == 1 or self._shows_misses(fit, columns)):
            is_sorted = any((np.diff(axis.order) > 0).all() for axis in self.axes)
            axes = self.axes if is_sorted else [*self.axes, Axis(np.arange(m, dtype=float))]
            is_noise = not any(axis.has_structure(pulls) for axis in axes)
        is_wave = not is_noise and m >= FEWEST_TO_JUDGE and WAVE * explained < 1
        is_wave = is_wave and self.axes[0].wave_share(pulls) > max(MOSTLY, WAVE * explained)
        return [explained, is_noise, is_wave, *aliases]

    def _aliases(self, fit: LinearModel, columns: Array) -> Mask:
        """Mark the parameters that nobody guessed, and that act as a period of a few points.

        Changing a frequency by a share ε changes a wave of k cycles by about 2 k ε times itself,
        once its phase has followed.
        """
        x, axis = fit.x, self.axes[0]
        is_known = self.reduction.has_guess & (np.abs(np.log(x / self._start)) < 1)
        is_wave = (columns.min(axis=0) * columns.max(axis=0) < 0) & (len(self._x) == 1)
        is_wave &= ~(is_known | fit.is_linear | axis.is_place(x)) & fit.has_full_rank
        if is_wave.any():
            effects = np.abs(x) / np.linalg.norm(np.linalg.inv(fit.factor), axis=1)
            is_wave &= effects > FAST * dnrm2(self._nulls[0]) * axis.span / axis.step
        return is_wave

    def _explained(self, fit: LinearModel, columns: Array) -> float:
        """Return what the fit saves beside a constant, in units of its own cost."""
        if self._nulls:
            constant, zero = map(self._loss.cost, self._nulls)
            # It is set against 0 if the model cannot be a constant, or the data are one.
            null = zero if constant < max(0.99 * fit.cost, 1e-20 * zero) else constant
            return float(np.divide(null, fit.cost) - 1) if null else math.inf
        if not fit.is_linear.any() or len(columns) <= 2 * len(fit.x):  # Few are equations.
            return math.inf if fit.norms.any() or not fit.cost else 0.0
        # Where residuals are relative, the weighted data are constant, and only the terms vary.
        terms, residuals = columns[:, fit.is_linear] * fit.x[fit.is_linear], fit.residuals
        is_relative = np.var(terms.sum(axis=1) - residuals) < np.var(np.asarray(residuals)) / 2
        terms = terms if is_relative else terms - terms.mean(axis=0)
        return float(np.divide(self._loss.cost(terms.ravel()), fit.cost))

    def _shows_misses(self, fit: LinearModel, columns: Array) -> bool:
        """Without a single x, a miss shows only if the order means something and no term idles."""
        is_smooth = np.square(np.diff(columns, axis=0)).sum(axis=0) < np.square(columns).sum(axis=0)
        is_used = np.square(fit.norms * fit.x) > MUCH * 2 * fit.cost / len(columns)
        return bool((is_smooth & is_used).all())

    def _arrays(self, fit: LinearModel) -> tuple[Array, Array]:
        """Return the residuals as the loss weighs them, and the free parameters' columns."""
        self.reduction.restore(fit)
        assert fit.residuals is not None
        assert fit.jacobian is not None
        free = self.reduction.space.free
        columns = fit.jacobian if len(free) == fit.jacobian.shape[1] else fit.jacobian[:, free]
        return self._loss.pulls(fit.residuals), columns

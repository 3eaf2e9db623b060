"""Looks at a fit's residuals: what is left in them, where, and which change would remove it."""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import orth
from scipy.linalg.blas import dnrm2

from nlqn.core.space import Array, Mask
from nlqn.fitting.data import Data
from nlqn.fitting.linear import LinearModel, Pattern
from nlqn.fitting.reduction import Reduction
from nlqn.fitting.structure import FEWEST_TO_JUDGE, Axis

WINDOWS, PEAKS = 4, 4  # How many of each are looked for. A checkpoint's record limits them.
# These are set by judgement.
MUCH = 100.0  # A fit or a term explains much if it removes this many of the residuals' variances.
NEXT_TO_NOTHING = 0.1  # The share of the residuals' sum of squares that a fit must have removed.
FAST = 0.3
NEW = 1e-5  # A change is new if this share of its length lies outside the Jacobian's span.


class Analysis:
    """Each of its results is a few numbers, so that a checkpoint can stand in for the residuals."""

    def __init__(self, reduction: Reduction, data: Data | None) -> None:
        self._reduction, self._loss = reduction, reduction.loss
        self._nulls = () if data is None else data.about_mean_and_zero()
        self.has_guess = reduction.has_guess
        self.rows = np.empty((0, 0)) if data is None else data.coordinates()
        self.axes = [*map(Axis, self.rows)]
        self.height = 0.0 if data is None else float(np.abs(np.atleast_1d(data.y)[data.kept]).max())
        self._basis: tuple[LinearModel, Array] | None = None

    @property
    def size(self) -> int:
        return self._reduction.size

    def pattern(self, fit: LinearModel) -> Pattern:
        return Pattern(self._reduction.noted(fit.x, 1, lambda: [self._pattern(fit)])[0])

    def features(self, fit: LinearModel, axis: Axis, index: int) -> tuple[Array, Array]:
        """Return the first and last places of the largest sums, as rows, and the frequencies.

        An alias takes the true peak out of the residuals. It still shows in the parameter's own
        column, or else in the data.
        """

        def find() -> Array:
            pulls = self._pulls(fit)
            own = self._nulls[0] if fit.is_lost[index] else self._columns(fit)[:, index]
            frequencies = axis.frequencies(pulls, PEAKS), axis.frequencies(own, PEAKS)[:-1]
            return np.concatenate((*axis.windows(pulls, WINDOWS), *frequencies))

        found = self._reduction.noted(fit.x, 2 * WINDOWS + 2 * PEAKS - 1, find)
        return found[: 2 * WINDOWS].reshape(-1, 2).astype(int), found[2 * WINDOWS :]

    def overlaps(self, fit: LinearModel, index: int) -> Array:
        """Return how far each parameter acts on the same points as this one, from 0 to 1."""

        def find() -> Array:
            sizes = np.abs(self._columns(fit)) / fit.norms
            shared = np.nan_to_num(sizes[:, index] @ sizes).round(3)
            return np.where(fit.is_lost | fit.is_lost[index], 0.6 + 0.4 * fit.is_lost, shared)

        return self._reduction.noted(fit.x, len(fit.x), find)

    def gains(self, fit: LinearModel, points: Array) -> Array:
        """Return the share of the squares that each point's change could remove.

        Its size and sign are solved for, along with a linear step of all parameters. So a point
        needs one call, however wrong its amplitude is.
        """

        def find() -> Array:
            pulls = self._pulls(fit)
            changes = self._reduction.at_points(points) - fit.residuals
            changes /= np.abs(changes).max(axis=1, keepdims=True)
            if not (self._basis and self._basis[0] is fit):
                columns = self._columns(fit) / fit.norms
                self._basis = fit, orth(np.nan_to_num(columns, posinf=0, neginf=0), NEW)
            new = changes - changes @ self._basis[1] @ self._basis[1].T
            squares = np.square(new).sum(axis=1)
            shares = np.square(new @ pulls) / squares / (pulls @ pulls)
            # Rounding makes equal shares tie on any processor.
            return np.where(squares > NEW**2 * np.square(changes).sum(axis=1), shares, 0).round(6)

        return self._reduction.noted(points, len(points), find)

    def may_be_alias(self, fit: LinearModel) -> Mask:
        """Mark the parameters that nobody guessed, and that act as a period of a few points.

        Changing a frequency by a share ε changes a wave of k cycles by about 2 k ε times itself.
        """
        x, axis = fit.x, self.axes[0]
        is_guessed = self.has_guess & (np.abs(np.log(x / self._reduction.space.start)) < 1)
        is_fast = np.abs(x) * fit.norms > FAST * dnrm2(self._nulls[0]) * axis.span / axis.step
        return is_fast & ~(fit.is_linear | is_guessed | axis.holds(x))

    def chance(self) -> float:
        """Return the gain that the best of a scan may have by chance."""
        return min(12 / self._reduction.size, 0.3)

    def _pattern(self, fit: LinearModel) -> Pattern:
        pulls, columns = self._pulls(fit), self._columns(fit)
        m, explained = len(pulls), self._explained(fit, columns)
        if m >= FEWEST_TO_JUDGE and explained > MUCH / m and self._shows_misses(fit, columns):
            axes = [*self.axes, self._as_given] if self._as_given else self.axes
            if not any(axis.has_structure(pulls) for axis in axes):
                return Pattern.NOISE
        return Pattern.STRUCTURE if explained > NEXT_TO_NOTHING else Pattern.UNEXPLAINED

    def _explained(self, fit: LinearModel, columns: Array) -> float:
        """Return what the fit saves beside a constant, in units of its own cost."""
        if self._nulls:
            costs = [*map(self._loss.cost, self._nulls)]
            # A fit that is clearly worse than a constant cannot be one, and so is set against 0.
            return float(np.divide(costs[int(costs[0] < 0.99 * fit.cost)], fit.cost)) - 1
        if not fit.is_linear.any():
            return math.inf
        prediction = columns[:, fit.is_linear] @ fit.x[fit.is_linear]
        return float(np.divide(self._loss.cost(prediction - prediction.mean()), fit.cost))

    def _shows_misses(self, fit: LinearModel, columns: Array) -> bool:
        """Without a single x, a miss shows only if the order means something and no term idles."""
        if len(self.axes) == 1:
            return not self.may_be_alias(fit).any()
        is_smooth = np.square(np.diff(columns, axis=0)).sum(axis=0) < np.square(columns).sum(axis=0)
        is_used = np.square(fit.norms * fit.x) > MUCH * 2 * fit.cost / len(columns)
        return bool((is_smooth & is_used).all())

    @cached_property
    def _as_given(self) -> Axis | None:
        """The order of the data, unless an axis has it."""
        places = np.arange(self._reduction.size, dtype=float)
        return None if any((axis.order == places).all() for axis in self.axes) else Axis(places)

    def _pulls(self, fit: LinearModel) -> Array:
        self._reduction.restore(fit)
        assert fit.residuals is not None
        return self._loss.pulls(fit.residuals)

    def _columns(self, fit: LinearModel) -> Array:
        self._reduction.restore(fit)
        assert fit.jacobian is not None
        return fit.jacobian[:, self._reduction.space.free]

"""The residuals' linear model at a point, in a form whose size does not grow with the data."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.linalg.lapack import dgeqrf

from nlqn.core.oracle import Oracle, StepRule
from nlqn.core.requests import JACOBIAN, VALUE, Steps
from nlqn.core.space import EPS, Array, Mask
from nlqn.fitting.losses import Loss
from nlqn.search.descent import ROUNDING_FLOOR

# Further kinds of JACOBIAN request. This one checks the step of each difference.
CAREFUL = "careful"
SURVEY = "survey"  # This one also finds the linear parameters.
# These two take the steps of SciPy's own differences.
MINPACK_STEPS, SCIPY_STEPS = "minpack", "scipy"
JACOBIANS = (JACOBIAN, CAREFUL, SURVEY, MINPACK_STEPS, SCIPY_STEPS)
BLOCK_NUMBERS = 2**16  # A limit of size: rows are factored in blocks that fit the cache.
# The count of numbers that stand for the residuals. The checkpoint's format fixes it.
SKETCH_SIZE = 16
USELESS = 0.3  # A column with this relative error says nothing, by judgement.
NEARLY_PARALLEL = 1e-5  # Columns at a smaller angle are nearly parallel, by judgement.
NEXT_TO_NOTHING = 0.1  # Of `explained`, by judgement.


class Estimate(NamedTuple):
    """A Jacobian, with its errors."""

    jacobian: Array
    errors: Array  # The relative error of each column.
    rounding: float = EPS  # The residuals' error, relative to the largest effect of a variable.


@dataclass(eq=False)
class LinearModel:
    """The residuals' linearization at x, in the search's coordinates.

    A checkpoint keeps what `numbers` returns, which does not grow with the data.
    """

    x: Array
    rounding: float  # The residuals' relative precision.
    sketch: Array
    gradient: Array
    errors: Array  # The relative error of each column of J.
    limits: Array  # The shortest and longest steps for differences, as rows.
    factor: Array  # The triangular R with RᵀR = Jᵀ diag(ρ′) J.
    is_careful: bool = False
    is_minimum: bool = False  # Whether a descent has converged there.
    cost: float = math.nan
    # These four are judged only where a descent has ended lowest.
    explained: float = math.nan  # What the fit saves beside a constant, in units of its own cost.
    leaves_noise: bool = False
    leaves_wave: bool = False
    aliases: Collection[int] = ()  # The parameters that may be an alias of a period.
    residuals: Array | None = None
    jacobian: Array | None = None  # It has a column for each fixed parameter too.

    def __post_init__(self) -> None:
        self.norms = np.hypot.reduce(self.factor, initial=0.0)  # The lengths of J's columns.
        self.largest_term = float(np.fmax.reduce(self.norms * np.abs(self.x), initial=0.0))

    @property
    def is_linear(self) -> Mask:
        return linear_parameters(self.limits)

    @property
    def has_full_rank(self) -> bool:
        """Whether the columns are independent, beyond their errors."""
        return self._spectrum[1]

    @property
    def needs_care(self) -> bool:
        """Whether only careful differences can tell the columns apart."""
        return self.is_careful and self.has_full_rank and self._spectrum[0] < NEARLY_PARALLEL

    @property
    def lengths(self) -> Array:
        """How far each parameter goes to move the residuals by 1, while parallel ones follow."""
        if self.needs_care:
            return np.linalg.norm(np.linalg.inv(self.factor / self.norms), axis=1) / self.norms
        return 1 / self.norms

    @property
    def is_lost(self) -> Mask:
        """Marks the parameters without a slope, as those of a step or a peak beyond the data."""
        return ~((self.norms > 0) & (self.errors < NEARLY_PARALLEL))

    @property
    def explains_nothing(self) -> bool:
        return self.explained < NEXT_TO_NOTHING and not self.leaves_noise

    @property
    def is_poor(self) -> bool:
        return self.explains_nothing or self.leaves_wave

    @cached_property
    def _spectrum(self) -> tuple[float, bool]:
        """Return the least singular value for columns of length 1, and whether all are seen."""
        if (spectrum := unit_spectrum(self.factor, self.norms)) is None:
            return 0.0, False
        roots, directions = spectrum
        return float(roots[-1]), bool((roots > 10 * np.abs(directions) @ self.errors).all())

    @property
    def is_near_root(self) -> bool:
        """Whether some parameter could remove half of the cost."""
        return bool((np.abs(self.gradient) > math.sqrt(abs(self.cost)) * self.norms).any())

    def noise(self, sizes: Array) -> float:
        """Return the length of the residuals' rounding errors, where x has these sizes."""
        terms = (self.norms * sizes)[self.errors < USELESS]
        return self.rounding * float(np.fmax.reduce(terms, initial=0.0))

    def stands_for(self, point: Array) -> bool:
        """Say whether it cannot tell the point from its own."""
        shift = self.factor @ (point - self.x)
        return bool(shift @ shift <= ROUNDING_FLOOR * self.cost)

    def numbers(self) -> Array:
        upper = self.factor[np.triu_indices(len(self.x))]
        head = [self.rounding, 0]  # The format has a place here that is not used.
        return np.concatenate((head, self.sketch, self.gradient, self.errors, *self.limits, upper))

    @classmethod
    def reduced(cls, x: Array, residuals: Array, found: Estimate, limits: Any, loss: Loss) -> Self:
        pulls, weights = loss.pulls(residuals), loss.weights(residuals)
        head = x, found.rounding, sketch(residuals), pulls @ found.jacobian
        factor = triangular_factor(found.jacobian, weights)
        return cls(*head, found.errors, limits, factor, residuals=residuals)

    @classmethod
    def from_numbers(cls, x: Array, numbers: Array) -> Self:
        n = len(x)
        head, sketch, vectors, upper = np.split(numbers, np.cumsum([2, SKETCH_SIZE, 4 * n]))
        rows, factor = vectors.reshape(4, n), np.zeros((n, n))
        factor[np.triu_indices(n)] = upper
        return cls(x, head[0], sketch, rows[0], rows[1], rows[2:], factor)


def linear_parameters(limits: Array) -> Mask:
    """Mark the linear parameters, which the limits flag by an infinite shortest step."""
    return limits[0] == math.inf


def unit_spectrum(factor: Array, norms: Array) -> tuple[Array, Array] | None:
    """Return the singular values and directions, or None if a column is 0 or not finite.

    With columns of length 1, the parameters' units cannot pass for a lack of rank.
    """
    if not (np.isfinite(norms).all() and norms.all()):
        return None
    _, roots, directions = np.linalg.svd(factor / norms)
    return roots, directions


def count_of_numbers(n: int) -> int:
    return 2 + SKETCH_SIZE + 4 * n + n * (n + 1) // 2


def triangular_factor(matrix: Array, weights: Array | None = None) -> Array:
    """Return the square R of a QR decomposition, with each row weighted by its weight's root."""
    n = matrix.shape[1]
    factor, rows = np.zeros((n, n)), max(BLOCK_NUMBERS // max(n, 1), 4 * n)
    for first in range(0, len(matrix) if n else 0, rows):
        block = matrix[first : first + rows]
        if weights is not None:
            block = block * np.sqrt(np.maximum(weights[first : first + rows, None], 0))
        factor = dgeqrf(np.concatenate((factor, block)), lwork=64 * n)[0][:n].copy()
        factor[_below_diagonal(n)] = 0
    return factor


@lru_cache(maxsize=1)
def _below_diagonal(n: int) -> Mask:
    return np.tri(n, k=-1, dtype=bool)


def sketch(residuals: Array) -> Array:
    """Return sums with scrambled signs, which keep distances roughly (Charikar et al., 2002)."""
    bins, signs = _scrambling(len(residuals))
    return np.bincount(bins, signs * residuals, SKETCH_SIZE).astype(float, copy=False)


@lru_cache(maxsize=1)
def _scrambling(m: int) -> tuple[np.ndarray, np.ndarray]:
    """It is the same in every run, so that a checkpoint's sketches stay comparable."""
    signs = np.random.default_rng(0).choice(np.array([-1, 1], dtype=np.int8), m)
    return np.arange(m) % SKETCH_SIZE, signs


class FitOracle(Oracle):
    """An oracle whose gradients come with a linear model. The best point keeps the lowest."""

    _last: LinearModel | None = None

    def linear(self, x: Array, cost: float, kind: str = JACOBIAN) -> Steps[LinearModel]:
        """Return the model at a point whose cost has just been asked for."""
        for known in filter(None, (lowest := self.best.derivatives, self._last)):
            will_do = kind == JACOBIAN or (kind == CAREFUL and known.is_careful)
            if will_do and (known.x == x).all():
                return known
        self._last, (_, linear) = None, (yield x, kind)
        linear.cost = cost
        if kind not in (MINPACK_STEPS, SCIPY_STEPS):
            self._last = linear
            self.best.derivatives = lowest if lowest and lowest.cost < cost else linear
        return linear

    def gradient(self, x: Array, value: float, step_rule: StepRule | None = None) -> Steps[Array]:
        if value == math.inf:
            return np.full(len(x), np.nan)
        return (yield from self.linear(x, value)).gradient

    def gradients(self, points: Array) -> Steps[Array]:
        return (yield from self.values_and_gradients(points))[1]

    def values_and_gradients(self, points: Array) -> Steps[tuple[Array, Array]]:
        values, gradients = np.empty(len(points)), np.empty(points.shape)
        for row, x in enumerate(points):
            values[row], _ = yield x, VALUE
            gradients[row] = yield from self.gradient(x, values[row])
        return values, gradients

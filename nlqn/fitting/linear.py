"""The residuals' linear model at a point, in a form whose size does not grow with the data."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dgeqrf

from nlqn.core.oracle import Oracle, StepRule
from nlqn.core.requests import JACOBIAN, VALUE, Steps
from nlqn.core.space import Array
from nlqn.search.descent import ROUNDING_FLOOR

CAREFUL = "careful"  # A request as JACOBIAN is, by differences whose steps are checked.
BLOCK_NUMBERS = 2**16  # A limit of size: rows are factored in blocks that fit the cache.
SKETCH_SIZE = 16  # The checkpoint's format fixes it.
FEWEST_TO_JUDGE = 20  # Residuals, by judgement.


@dataclass(eq=False)
class LinearModel:
    """All but `residuals` and `jacobian` is in the search's coordinates, and in a checkpoint."""

    x: Array
    rounding: float  # The residuals' relative precision.
    is_noise: bool  # Whether they show no pattern.
    sketch: Array
    gradient: Array
    errors: Array  # Of J's columns, relative.
    limits: Array  # The shortest and longest steps for differences, as rows.
    factor: Array  # The triangular R with RᵀR = Jᵀ diag(ρ′) J.
    is_careful: bool = False
    cost: float = math.nan
    residuals: Array | None = None
    jacobian: Array | None = None  # With the user's columns.

    def __post_init__(self) -> None:
        self.norms = np.hypot.reduce(self.factor, initial=0.0)  # Of the columns.

    def stands_for(self, point: Array) -> bool:
        """Say whether it cannot tell the point from its own."""
        shift = self.factor @ (point - self.x)
        return bool(shift @ shift <= ROUNDING_FLOOR * self.cost)

    def numbers(self) -> Array:
        upper = self.factor[np.triu_indices(len(self.x))]
        head = [self.rounding, self.is_noise]
        return np.concatenate((head, self.sketch, self.gradient, self.errors, *self.limits, upper))

    @classmethod
    def from_numbers(cls, x: Array, numbers: Array) -> "LinearModel":
        n = len(x)
        head, sketch, vectors, upper = np.split(numbers, np.cumsum([2, SKETCH_SIZE, 4 * n]))
        rows, factor = vectors.reshape(4, n), np.zeros((n, n))
        factor[np.triu_indices(n)] = upper
        return cls(x, float(head[0]), bool(head[1]), sketch, rows[0], rows[1], rows[2:], factor)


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
        factor = np.triu(dgeqrf(np.concatenate((factor, block)), lwork=64 * n)[0][:n])
    return factor


def looks_like_noise(residuals: Array) -> bool:
    """Say whether neighbours are uncorrelated within three standard errors, and none stands out."""
    m, squares = len(residuals), float(residuals @ residuals)
    if m < FEWEST_TO_JUDGE or abs(residuals[1:] @ residuals[:-1]) > 3 * squares / math.sqrt(m):
        return False
    # The largest of m squared normal numbers is about 2 ln m.
    return bool(np.abs(residuals).max() ** 2 <= (2 * math.log(m) + 6) * squares / m)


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
    """Its gradients come with the linear model, of which the best point keeps the lowest."""

    def linear(self, x: Array, cost: float, is_careful: bool = False) -> Steps[LinearModel]:
        """Return the model at a point whose cost has just been asked for."""
        lowest = self.best.derivatives
        if lowest and lowest.is_careful >= is_careful and (lowest.x == x).all():
            return lowest
        _, linear = yield x, CAREFUL if is_careful else JACOBIAN
        linear.cost = cost
        if lowest is None or cost <= lowest.cost:
            self.best.derivatives = linear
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

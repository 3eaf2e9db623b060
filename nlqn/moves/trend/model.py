"""The trend's model: a quadratic under the ripple, from pairs of opposite samples.

Around a centre c, the function is taken to be

    f(c + d) = f(c) + bᵀd + ½ dᵀHd + ripple.

The values f₊, f₋ and the gradients g₊, g₋ at a pair c ± d then separate the slope b from H:

    (f₊ − f₋) / 2 = bᵀd        (g₊ + g₋) / 2 = b
    f₊ + f₋ − 2 f(c) = dᵀHd    (g₊ − g₋) / 2 = H d.

H is the symmetric least-squares solution of the last equation, as in the paper's Theorem 1. The
slope solves the first two, each weighted by the inverse of its residuals' variance. As ‖d‖ grows,
the ripple's error in b shrinks for the values, but not for the gradients.

The residuals also tell the variance v of an entry of H. Noise alone would give H's eigenvalues the
variance n v, so they are shrunk towards their mean as far as that explains their spread. The
model's minimum is at c − H⁻¹b.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import EPS, Array
from nlqn.moves import tuning

TINY = EPS**2  # The floor of a variance, in units where the data are about 1.


@dataclass(frozen=True)
class Frame:
    """Where a model is sampled. Offsets are in units of σ times the scales."""

    oracle: Oracle
    centre: Array
    sigma: float
    scales: Array

    def room(self) -> Array:
        """Return how far each variable can go both ways."""
        space = self.oracle.space
        nearest = np.minimum(self.centre - space.lower, space.upper - self.centre)
        return nearest / (self.sigma * self.scales)

    def both_ways(self, offsets: Array) -> Array:
        steps = offsets * (self.sigma * self.scales)
        return self.oracle.space.clip(np.concatenate((self.centre + steps, self.centre - steps)))

    def sample(self, offsets: Array, with_gradients: bool) -> "Steps[Pairs | None]":
        """Evaluate c ± σd. Return None if fewer than two pairs are finite, or f is flat."""
        offsets = np.clip(offsets, -self.room(), self.room())
        level, _ = yield self.centre, VALUE
        if with_gradients:
            values, gradients = yield from self.oracle.values_and_gradients(self.both_ways(offsets))
            values, gradients = values.reshape(2, -1), gradients.reshape(2, *offsets.shape)
            usable = np.isfinite(values + gradients.sum(axis=2)).all(axis=0)
            gradients = gradients[:, usable] * (self.sigma * self.scales)
        else:
            values = (yield self.both_ways(offsets), VALUE)[0].reshape(2, -1)
            usable, gradients = np.isfinite(values).all(axis=0), np.empty((2, 0, len(self.centre)))
        if usable.sum() < 2:
            return None
        level = level if level < math.inf else values[:, usable].min()
        values = values[:, usable] - level
        unit = max(float(np.abs(values).max()), EPS * float(np.abs(gradients).max(initial=0)))
        if not 0 < unit < math.inf:
            return None
        (f_plus, f_minus), (g_plus, g_minus) = values / unit, gradients / unit
        for_slope = (f_plus - f_minus) / 2, (g_plus + g_minus) / 2
        for_curvature = f_plus + f_minus, (g_plus - g_minus) / 2
        return Pairs(self, level, unit, offsets[usable], *for_slope, *for_curvature)


@dataclass(frozen=True)
class Pairs:
    """The four left sides above, a row for each pair. Values are in `unit`, above `level`.

    Where no gradients were taken, their two arrays have no rows.
    """

    frame: Frame
    level: float
    unit: float
    offsets: Array
    differences: Array
    mean_gradients: Array
    rises: Array
    changes: Array

    def slope_from_gradients(self) -> tuple[Array, float]:
        """Return b and the variance of one of its components."""
        slope = self.mean_gradients.mean(axis=0)
        return slope, mean_square(self.mean_gradients - slope) / (len(self.offsets) - 1)

    def misfit_of_values(self, ripple: float) -> float:
        """Return a stand-in for a model's misfit, where there are no gradients."""
        return 2 * ripple * math.sqrt(self.offsets.shape[1] / mean_square(self.rises))

    def mean_curvature(self) -> float:
        return float(self.rises.mean()) / mean_square(self.offsets) / self.offsets.shape[1]


@dataclass(frozen=True)
class Model:
    """A quadratic fitted to the trend, with its errors."""

    pairs: Pairs
    newton: Array  # From the centre to the model's minimum, in the frame's units.
    newton_error: float  # The standard error of one coordinate of that step.
    ripple: float  # The standard deviation of one (f₊ − f₋) / 2, in the pairs' unit.
    misfit: float  # The fraction of the gradients' variation that the model leaves.
    hessian: Array | None = None  # It is positive definite, or None with limited memory.

    @property
    def error(self) -> float:
        """The standard error of one coordinate of the step, in units of the scales."""
        return self.pairs.frame.sigma * self.newton_error

    def is_significant(self) -> bool:
        return dnrm2(self.newton) / math.sqrt(len(self.newton)) > 2 * self.newton_error

    def is_a_rippled_bowl(self) -> bool:
        rise = float(self.pairs.rises.mean()) / 2
        is_clean = math.sqrt(2) * self.ripple < tuning.CLEAN_VALUES * rise
        return is_clean and self.misfit > tuning.ROUGH_GRADIENTS


def curvatures_of(eigenvalues: Array, entry_variance: float) -> Array:
    """Shrink H's eigenvalues to their mean as far as noise explains them, and floor them."""
    mean, n = float(eigenvalues.mean()), len(eigenvalues)
    noise = n * entry_variance  # Wigner's law, for a fit to the ripple alone.
    signal = max(1 - tuning.NOISE_MARGIN * noise / mean_square(eigenvalues - mean), 0.0)
    floor = math.sqrt(2 * entry_variance / n + signal * noise + TINY)
    return np.maximum(np.abs(mean + signal * (eigenvalues - mean)), floor)


def mean_square(numbers: Array) -> float:
    return float(np.vdot(numbers, numbers)) / numbers.size + TINY

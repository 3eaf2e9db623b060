"""What the dense and the limited-memory model share: antithetic samples, and noise-aware curvature.

For a quadratic with slope b and Hessian H at the centre c, a pair c ± d gives
    (f₊ − f₋) / 2 = bᵀd        (g₊ + g₋) / 2 = b
    f₊ + f₋ − 2 f(c) = dᵀHd    (g₊ − g₋) / 2 = H d.
Whatever these equations leave over measures the ripple.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.driver.steps import VALUE, Steps
from nlqn.inputs.space import EPS, Array
from nlqn.local.oracle import Oracle

DENSE_LIMIT = 500  # Variables.
TINY = EPS**2  # The floor of a variance, in units where the data are about 1.
NOISE_MARGIN = 1.5


@dataclass(frozen=True)
class Model:
    """Lengths are in units of the scales."""

    step: Array  # From the centre to the model's minimum.
    error: float  # The standard error that the slope gives one coordinate of that minimum.
    ripple: float  # The standard deviation of the values about the trend.
    misfit: float  # The share of the gradients' variation that the model leaves, from 0 to 1.
    rise: float  # How much higher than the centre the samples lie on average.
    spread: float  # The standard deviation of that rise.
    hessian: Array | None  # Positive definite, and of any size. Limited memory has none.

    def is_significant(self) -> bool:
        return dnrm2(self.step) / math.sqrt(len(self.step)) > 2 * self.error

    def is_sharper_than(self, other: "Model") -> bool:
        return self.is_significant() and self.error < other.error / 2


@dataclass(frozen=True)
class Pairs:
    """The four left sides above, a row for each pair. Lengths are in σ, and values in `unit`.

    Where no gradients were taken, their two arrays have no rows.
    """

    sigma: float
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

    def misfit(self, gradient_variance: float) -> float:
        return math.sqrt(min(gradient_variance / mean_square(self.changes), 1))

    def misfit_of_values(self, ripple: float) -> float:
        n = self.offsets.shape[1]
        return min(2 * math.sqrt(n) * ripple / math.sqrt(mean_square(self.rises)), 1)

    def floored(self, eigenvalues: Array, entry_variance: float, use_values: bool) -> Array:
        """Shrink H's eigenvalues to their mean as far as noise explains them, and floor them."""
        mean, variance = float(eigenvalues.mean()), 2 * entry_variance / len(eigenvalues)
        deviations = eigenvalues - mean
        if use_values:
            secants = self.rises / ((self.offsets**2).sum(axis=1) + TINY)
            # Not divided by their number, since all share the ripple at the centre.
            secant_variance = float(secants.var()) + TINY
            weight = variance / (variance + secant_variance)
            mean, variance = mean + weight * (secants.mean() - mean), (1 - weight) * variance
        noise = len(eigenvalues) * entry_variance  # Wigner's law, for a fit to the ripple alone.
        signal = max(1 - NOISE_MARGIN * noise / mean_square(deviations), 0.0)
        floor = math.sqrt(variance + signal * noise + TINY)
        return np.maximum(np.abs(mean + signal * deviations), floor)

    def model(
        self,
        newton: Array,
        slope_error: float,
        curvatures: Array,
        ripple: float,
        misfit: float,
        hessian: Array | None = None,
    ) -> Model | None:
        """Return to the search's units. `ripple` is that of one difference (f₊ − f₋) / 2."""
        step = self.sigma * newton
        if not (np.isfinite(step).all() and math.isfinite(dnrm2(step))):
            return None
        error = self.sigma * slope_error / float(curvatures.mean())
        rise, spread = (self.unit * float(x) / 2 for x in (self.rises.mean(), self.rises.std()))
        return Model(step, error, math.sqrt(2) * self.unit * ripple, misfit, rise, spread, hessian)


def spare_pairs(n: int) -> int:
    """Pairs beyond one for each dimension. Their residuals measure the ripple in the values."""
    return 6 + min(n // 16, 10)


def mean_square(numbers: Array) -> float:
    return float(np.vdot(numbers, numbers)) / numbers.size + TINY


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

    def sample_pairs(self, offsets: Array, with_gradients: bool) -> Steps[Pairs | None]:
        """Evaluate c ± σd. Return None if fewer than two pairs are finite, or f is flat."""
        limit = self.room()
        offsets = np.clip(offsets, -limit, limit)
        middle, _ = yield self.centre, VALUE
        if with_gradients:
            values, gradients = yield from self.oracle.values_and_gradients(self.both_ways(offsets))
            gradients = gradients.reshape(2, *offsets.shape) * (self.sigma * self.scales)
            usable = np.isfinite(values.reshape(2, -1) + gradients.sum(axis=2)).all(axis=0)
            gradients = gradients if usable.all() else gradients[:, usable]
        else:
            values, gradients = (
                (yield self.both_ways(offsets), VALUE)[0],
                np.empty((2, 0, len(limit))),
            )
            usable = np.isfinite(values.reshape(2, -1)).all(axis=0)
        if usable.sum() < 2:
            return None

        values = values.reshape(2, -1)[:, usable]
        values = values - (middle if middle < math.inf else values.min())
        unit = max(float(np.abs(values).max()), EPS * float(np.abs(gradients).max(initial=0)))
        if not 0 < unit < math.inf:
            return None
        (f_plus, f_minus), (g_plus, g_minus) = values / unit, gradients / unit
        return Pairs(
            self.sigma,
            unit,
            offsets[usable],
            differences=(f_plus - f_minus) / 2,
            mean_gradients=(g_plus + g_minus) / 2,
            rises=f_plus + f_minus,
            changes=(g_plus - g_minus) / 2,
        )

"""The trend's model with a full Hessian, from one batch of pairs along orthogonal directions."""

import math

import numpy as np

from nlqn.adaptive.model import TINY, Model, Pairs, mean_square
from nlqn.fit import Design, eigh
from nlqn.inputs.space import Array


def fit_dense(pairs: Pairs, use_values: bool) -> Model | None:
    n = pairs.offsets.shape[1]
    design = Design(pairs.offsets)
    rank = n - int(design.unsampled.sum())
    slope, slope_error, ripple = _slope(pairs, design, rank, use_values)

    hessian = design.curvature(pairs.changes)
    if not np.isfinite(hessian).all():
        return None
    residuals = pairs.changes @ design.basis - pairs.offsets @ design.basis @ hessian
    freedom = max(residuals.size - rank * (2 * n - rank + 1) / 2, 1)
    variance = mean_square(residuals) * residuals.size / freedom
    eigenvalues, rotation = eigh(hessian)
    basis = design.basis @ rotation
    entry_variance = variance / (2 * float(design.spread.mean()) + TINY)
    curvatures = pairs.floored(eigenvalues, entry_variance, use_values)
    newton = -basis @ (slope @ basis / curvatures)
    hessian = basis * curvatures @ basis.T
    return pairs.model(newton, slope_error, curvatures, ripple, pairs.misfit(variance), hessian)


def orthogonal_directions(n: int, count: int, rng: np.random.Generator) -> Array:
    """Return rows of length √n. Each block of n rows is a random orthogonal frame."""
    whole = np.linalg.qr(rng.standard_normal((count // n, n, n)))[0].swapaxes(1, 2)
    rest = np.linalg.qr(rng.standard_normal((n, count % n)))[0].T
    return math.sqrt(n) * np.concatenate((whole.reshape(-1, n), rest))


def _slope(pairs: Pairs, design: Design, rank: int, use_values: bool) -> tuple[Array, float, float]:
    """Return b, its standard error and the values' ripple, weighting values against gradients."""
    offsets, basis = design.offsets, design.basis
    from_gradients, gradient_variance = pairs.slope_from_gradients()
    projections = pairs.differences @ offsets @ basis
    spare = len(offsets) - rank
    if spare >= 2:
        from_values = basis @ (projections / np.where(design.unsampled, np.inf, design.spread))
        value_variance = mean_square(pairs.differences - offsets @ from_values)
        value_variance *= len(offsets) / spare
    else:  # The values fit themselves exactly. This overestimates their ripple.
        value_variance = mean_square(pairs.differences - offsets @ from_gradients)

    weights = use_values * ~design.unsampled / value_variance
    precision = weights * design.spread + 1 / gradient_variance
    evidence = weights * projections + from_gradients @ basis / gradient_variance
    slope_error = math.sqrt(np.mean(1 / precision))
    return basis @ (evidence / precision), slope_error, math.sqrt(value_variance)

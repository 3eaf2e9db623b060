"""The trend's model with a full Hessian, from one batch of pairs along orthogonal directions."""

import math

import numpy as np

from nlqn.adaptive.model import TINY, Model, Pairs, mean_square, sample_pairs
from nlqn.fit import Design, eigh
from nlqn.objective import Objective
from nlqn.space import Array


def fit_dense(
    objective: Objective,
    centre: Array,
    sigma: float,
    count: int,
    use_values: bool,
    rng: np.random.Generator,
) -> Model | None:
    n = len(centre)
    pairs = sample_pairs(objective, centre, sigma, orthogonal_directions(n, count, rng))
    if pairs is None:
        return None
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
    return pairs.model(newton, slope_error, curvatures, ripple, pairs.misfit(variance))


def orthogonal_directions(n: int, count: int, rng: np.random.Generator) -> Array:
    """Return rows of length √n. Each block of n rows is a random orthogonal frame."""
    frames = [
        np.linalg.qr(rng.standard_normal((n, min(n, count - first))))[0].T
        for first in range(0, count, n)
    ]
    return math.sqrt(n) * np.concatenate(frames)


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

"""The model with a full Hessian, from one batch of pairs with their gradients."""

import math

import numpy as np
from scipy.linalg import lapack

from nlqn.core.linalg import Design, eigh
from nlqn.core.space import Array
from nlqn.moves.trend.model import TINY, Model, Pairs, curvatures_of, mean_square


def fit_dense(pairs: Pairs, use_values: bool) -> Model | None:
    design = Design(pairs.offsets)
    slope, slope_error, ripple = _slope(pairs, design, use_values)
    hessian, entry_variance = fit_hessian(design, pairs.changes)
    if not np.isfinite(hessian).all():
        return None
    eigenvalues, basis = eigh(hessian)
    curvatures = curvatures_of(eigenvalues, entry_variance)
    newton, error = -basis @ (slope @ basis / curvatures), slope_error / float(curvatures.mean())
    misfit = math.sqrt(2 * entry_variance * design.spread.mean() / mean_square(pairs.changes))
    return Model(pairs, newton, error, ripple, misfit, basis * curvatures @ basis.T)


def fit_hessian(design: Design, changes: Array) -> tuple[Array, float]:
    """Return the paper's H (Theorem 1), and the variance of an entry."""
    n, rank = len(design.spread), int((~design.unsampled).sum())
    hessian = design.basis @ design.curvature(changes) @ design.basis.T
    freedom = max(changes.size - rank * (2 * n - rank + 1) / 2, 1)
    variance = mean_square(changes - design.offsets @ hessian) * changes.size / freedom
    return hessian, variance / (2 * float(design.spread.mean()) + TINY)


def orthogonal_directions(n: int, count: int, rng: np.random.Generator) -> Array:
    """Return rows of length √n. Each block of n rows is a random orthogonal frame."""
    frames = []
    for first in range(0, count, n):
        # NumPy's wrapper of these two is a third slower at n = 50.
        reflectors = lapack.dgeqrf(rng.standard_normal((n, min(n, count - first))), 64 * n)[:2]
        frames.append(lapack.dorgqr(*reflectors, 64 * n)[0].T)
    return math.sqrt(n) * np.concatenate(frames)


def _slope(pairs: Pairs, design: Design, use_values: bool) -> tuple[Array, float, float]:
    """Return b, its standard error and the values' ripple, weighting values against gradients."""
    offsets, basis, sampled = design.offsets, design.basis, ~design.unsampled
    from_gradients, gradient_variance = pairs.slope_from_gradients()
    projections = pairs.differences @ offsets @ basis
    if (spare := len(offsets) - int(sampled.sum())) >= 2:
        from_values = basis @ (projections / np.where(sampled, design.spread, np.inf))
        variance = mean_square(pairs.differences - offsets @ from_values) * len(offsets) / spare
    else:  # Too few pairs are spare to measure the ripple, so this overestimates it.
        variance = mean_square(pairs.differences - offsets @ from_gradients)
    weights = use_values * sampled / variance
    precision = weights * design.spread + 1 / gradient_variance
    evidence = weights * projections + from_gradients @ basis / gradient_variance
    return basis @ (evidence / precision), math.sqrt(np.mean(1 / precision)), math.sqrt(variance)

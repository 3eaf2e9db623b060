"""The model from the values of many batches, which have one σ and any centres.

It serves where gradients are costly, and where a box keeps σ too small to drown the ripple.
"""

import math

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from nlqn.core.linalg import Design, eigh
from nlqn.core.space import Array
from nlqn.moves.trend.dense import fit_hessian
from nlqn.moves.trend.model import TINY, Model, Pairs, mean_square

CG_STEPS = 40  # A cap on the conjugate gradients, which limits the time.


def fit_pooled(batches: list[Pairs]) -> Model | None:
    """Return the quadratic about the latest centre that fits all values best, from a prior H."""
    latest, frame, n = batches[-1], batches[-1].frame, len(batches[-1].frame.centre)
    places, heights = [], []
    for pairs in batches:
        centre = (pairs.frame.centre - frame.centre) / (frame.sigma * frame.scales)
        middles = pairs.level - latest.level + pairs.unit * pairs.rises / 2
        for side in (1, -1):
            places.append(centre + side * pairs.offsets)
            heights.append((middles + side * pairs.unit * pairs.differences) / latest.unit)
    z, values = np.concatenate(places), np.concatenate(heights)
    if not np.isfinite(values).all():
        return None
    mean = z.mean(axis=0)
    linear = np.linalg.pinv(z - mean)

    def forms(matrix: Array) -> Array:
        return ((z @ matrix) * z).sum(axis=1) / 2

    def spread_back(numbers: Array) -> Array:
        """Return what a plane leaves of these, as a gradient with respect to H."""
        left = numbers - numbers.mean() - (z - mean) @ (linear @ numbers)
        return ((z.T * left) @ z).ravel() / 2

    variance = _ripple_variance(latest)
    prior, prior_variance = _prior(batches)
    ridge = variance / prior_variance
    normal = LinearOperator(
        (n * n, n * n), lambda v: spread_back(forms(v.reshape(n, n))) + ridge * v, dtype=float
    )
    change = cg(normal, spread_back(values - forms(prior)), rtol=1e-7, maxiter=CG_STEPS)[0]
    if not np.isfinite(hessian := prior + change.reshape(n, n)).all():
        return None

    spare = max(len(z) / 2 - n * (n + 1) / 2, 0)
    entry_variance = 1 / (1 / prior_variance + spare * mean_square(z) ** 2 / variance)
    eigenvalues, basis = eigh(hessian)
    curvatures = np.maximum(np.abs(eigenvalues), math.sqrt(n * entry_variance + TINY))
    newton = -basis @ (linear @ (values - forms(hessian)) @ basis / curvatures)
    error = math.sqrt(2 * variance * len(z) * mean_square(linear)) / float(curvatures.mean())
    ripple, definite = math.sqrt(variance), basis * curvatures @ basis.T
    return Model(latest, newton, error, ripple, latest.misfit_of_values(ripple), definite)


def _ripple_variance(pairs: Pairs) -> float:
    """Return the variance that a slope leaves of (f₊ − f₋) / 2."""
    slope, _, rank, _ = np.linalg.lstsq(pairs.offsets, pairs.differences)
    if (spare := len(pairs.offsets) - rank) < 1:
        return mean_square(pairs.differences)
    return mean_square(pairs.differences - pairs.offsets @ slope) * len(pairs.offsets) / spare


def _prior(batches: list[Pairs]) -> tuple[Array, float]:
    """Return H and the variance of an entry: from the gradients or, without them, a sphere's."""
    latest = batches[-1]
    if sloped := [pairs for pairs in batches if len(pairs.changes)]:
        changes = np.concatenate([pairs.changes * (pairs.unit / latest.unit) for pairs in sloped])
        return fit_hessian(Design(np.concatenate([pairs.offsets for pairs in sloped])), changes)
    squares, curvature = (latest.offsets**2).sum(axis=1), latest.mean_curvature()
    variance = mean_square(latest.rises - curvature * squares) / mean_square(squares) / 2
    return curvature * np.eye(latest.offsets.shape[1]), variance

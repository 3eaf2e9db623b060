"""The trend's model in O(n) memory: values in chunks for the slope, Lanczos for the curvature."""

import math

import numpy as np
from scipy.fft import idct
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.model import (
    Model,
    Pairs,
    both_ways,
    mean_square,
    room,
    sample_pairs,
    spare_pairs,
)
from nlqn.fit import eigh
from nlqn.objective import CHUNK_NUMBERS, Objective
from nlqn.space import Array

KRYLOV_VECTORS = 60


def fit_limited(
    objective: Objective,
    centre: Array,
    sigma: float,
    count: int,
    use_values: bool,
    rng: np.random.Generator,
) -> Model | None:
    """Only a few pairs get gradients. The others make whole orthogonal frames, one at least."""
    n = len(centre)
    pairs = sample_pairs(objective, centre, sigma, rng.standard_normal((spare_pairs(n), n)))
    if pairs is None:
        return None
    slope, slope_variance = pairs.slope_from_gradients()
    products = pairs.offsets @ pairs.changes.T  # dᵢᵀH dⱼ, which only the ripple makes asymmetric.
    gradient_variance = mean_square(products - products.T) / (2 * n * mean_square(pairs.offsets))
    value_variance = mean_square(pairs.differences - pairs.offsets @ slope)
    if use_values:
        frames = max(1, count // n)
        from_values = np.mean(
            [_frame_slope(objective, centre, pairs, rng) for _ in range(frames)], axis=0
        )
        # A spare pair's residual holds its own ripple and that of the frames.
        value_variance = mean_square(pairs.differences - pairs.offsets @ from_values)
        value_variance /= 1 + 1 / frames
        weight = slope_variance / (slope_variance + value_variance / (frames * n))
        slope, slope_variance = (
            slope + weight * (from_values - slope),
            (1 - weight) * slope_variance,
        )

    vectors, projected, radius = _lanczos(objective, centre, pairs, slope)
    if not len(vectors):
        return None
    eigenvalues, basis = eigh(projected)
    curvatures = pairs.floored(eigenvalues, gradient_variance / radius**2, use_values)
    newton = -(basis @ (vectors @ slope @ basis / curvatures)) @ vectors
    slope_error, ripple = math.sqrt(slope_variance), math.sqrt(value_variance)
    return pairs.model(newton, slope_error, curvatures, ripple, pairs.misfit(gradient_variance))


def _frame_slope(
    objective: Objective, centre: Array, pairs: Pairs, rng: np.random.Generator
) -> Array:
    """Return b from the values along a cosine basis with random signs, which is never stored."""
    n = len(centre)
    # A basis vector of length √n has no entry above √2.
    fitted = np.minimum(room(objective, centre, pairs.sigma) / math.sqrt(2), 1)
    stretch = math.sqrt(n) * rng.choice([-1.0, 1.0], n) * fitted
    differences = np.empty(n)
    chunk = max(1, CHUNK_NUMBERS // (2 * n))
    for first in range(0, n, chunk):
        rows = idct(np.eye(min(chunk, n - first), n, first), norm="ortho", overwrite_x=True)
        rows *= pairs.sigma * stretch
        plus, minus = objective.values(both_ways(objective, centre, rows)).reshape(2, -1)
        differences[first : first + chunk] = (plus - minus) / (2 * pairs.unit)
    differences[~np.isfinite(differences)] = 0  # No step along a direction without a value.
    return idct(differences, norm="ortho") / stretch


def _lanczos(
    objective: Objective, centre: Array, pairs: Pairs, start: Array
) -> tuple[Array, Array, float]:
    """Return orthonormal rows V that span the Krylov space of `start`, V H Vᵀ, and a radius.

    That is the shortest sampling radius, which bounds may hold below √n.
    """
    n, limit = len(centre), room(objective, centre, pairs.sigma)
    vectors, projected = np.zeros((KRYLOV_VECTORS, n)), np.zeros((KRYLOV_VECTORS, KRYLOV_VECTORS))
    residual, size, whole, radius = start, 0, dnrm2(start), math.sqrt(n)
    while size < KRYLOV_VECTORS and 1e-8 * whole < (length := dnrm2(residual)) < math.inf:
        vector = vectors[size] = residual / length
        radius = min(radius, float((limit / np.abs(vector)).min()))
        points = both_ways(objective, centre, pairs.sigma * radius * vector[None])
        plus, minus = objective.gradients(points)
        product = (plus - minus) * (pairs.sigma / pairs.unit / (2 * radius))
        if not np.isfinite(product).all():
            break
        # Only entries against earlier vectors: later ones are built from this product's noise.
        known = vectors[: size + 1]
        projected[size, : size + 1] = projected[: size + 1, size] = known @ product
        residual, whole = product - projected[size, : size + 1] @ known, dnrm2(product)
        residual -= (known @ residual) @ known
        size += 1
    return vectors[:size], projected[:size, :size], radius

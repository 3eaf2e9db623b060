"""The model in O(n) memory: values in chunks for the slope, and Lanczos for the curvature."""

import math

import numpy as np
from scipy.fft import idct
from scipy.linalg.blas import dnrm2

from nlqn.core.linalg import eigh
from nlqn.core.requests import CHUNK_NUMBERS, VALUE, Steps
from nlqn.core.space import Array
from nlqn.moves import tuning
from nlqn.moves.trend.model import TINY, Model, Pairs, curvatures_of, mean_square


def fit_limited(pairs: Pairs, use_values: bool, rng: np.random.Generator) -> Steps[Model | None]:
    """Return the model. The few `pairs` measure the ripple, and n more pairs give the slope."""
    n, has_gradients = pairs.offsets.shape[1], len(pairs.changes) > 0
    slope, variance = pairs.slope_from_gradients() if has_gradients else (np.zeros(n), math.inf)
    from_values = (yield from _frame_slope(pairs, rng)) if use_values else slope
    # A pair's residual holds its own ripple and that of the frame.
    ripple = math.sqrt(mean_square(pairs.differences - pairs.offsets @ from_values) / 2)
    if use_values:
        weight = 1 / (1 + ripple**2 / n / variance)
        slope, variance = slope + weight * (from_values - slope), weight * ripple**2 / n
    if not has_gradients:
        curvature = abs(pairs.mean_curvature()) + TINY
        error = math.sqrt(variance) / curvature
        return Model(pairs, -slope / curvature, error, ripple, pairs.misfit_of_values(ripple))

    products = pairs.offsets @ pairs.changes.T  # dᵢᵀH dⱼ, which only the ripple makes asymmetric.
    gradient_variance = mean_square(products - products.T) / (2 * n * mean_square(pairs.offsets))
    vectors, projected, radius = yield from _lanczos(pairs, slope)
    if not len(vectors):
        return None
    eigenvalues, basis = eigh(projected)
    curvatures = curvatures_of(eigenvalues, gradient_variance / radius**2)
    newton = -(basis @ (vectors @ slope @ basis / curvatures)) @ vectors
    misfit = math.sqrt(gradient_variance / mean_square(pairs.changes))
    return Model(pairs, newton, math.sqrt(variance) / float(curvatures.mean()), ripple, misfit)


def _frame_slope(pairs: Pairs, rng: np.random.Generator) -> Steps[Array]:
    """Return b from the values along a cosine basis with random signs, which is never stored."""
    frame, n = pairs.frame, pairs.offsets.shape[1]
    # A basis vector of length √n has no entry above √2.
    stretch = math.sqrt(n) * rng.choice([-1.0, 1.0], n) * np.minimum(frame.room() / math.sqrt(2), 1)
    differences, chunk = np.empty(n), max(1, CHUNK_NUMBERS // (2 * n))
    for first in range(0, n, chunk):
        rows = idct(np.eye(min(chunk, n - first), n, first), norm="ortho", overwrite_x=True)
        rows *= stretch
        plus, minus = (yield frame.both_ways(rows), VALUE)[0].reshape(2, -1)
        differences[first : first + chunk] = (plus - minus) / (2 * pairs.unit)
    differences[~np.isfinite(differences)] = 0  # No step along a direction without a value.
    return idct(differences, norm="ortho") / stretch


def _lanczos(pairs: Pairs, start: Array) -> Steps[tuple[Array, Array, float]]:
    """Return orthonormal rows V that span the Krylov space of `start`, V H Vᵀ, and a radius.

    That is the shortest sampling radius, which bounds may hold below √n.
    """
    frame, n, most = pairs.frame, len(start), tuning.KRYLOV_VECTORS
    vectors, projected = np.zeros((most, n)), np.zeros((most, most))
    residual, size, whole, radius = start, 0, dnrm2(start), math.sqrt(n)
    while size < most and 1e-8 * whole < (length := dnrm2(residual)) < math.inf:
        vector = vectors[size] = residual / length
        radius = min(radius, float((frame.room() / np.abs(vector)).min()))
        plus, minus = yield from frame.oracle.gradients(frame.both_ways(radius * vector[None]))
        product = (plus - minus) * frame.scales * (frame.sigma / pairs.unit / (2 * radius))
        if not np.isfinite(product).all():
            break
        # Only entries for earlier vectors are used, since later vectors are built from this
        # product's noise.
        known = vectors[: size + 1]
        projected[size, : size + 1] = projected[: size + 1, size] = known @ product
        residual, whole = product - projected[size, : size + 1] @ known, dnrm2(product)
        residual -= (known @ residual) @ known
        size += 1
    return vectors[:size], projected[:size, :size], radius

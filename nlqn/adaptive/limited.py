"""The trend's model in O(n) memory: values in chunks for the slope, Lanczos for the curvature."""

import math

import numpy as np
from scipy.fft import idct
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.model import TINY, Frame, Model, Pairs, mean_square, spare_pairs
from nlqn.driver.steps import CHUNK_NUMBERS, VALUE, Steps
from nlqn.fit import eigh
from nlqn.inputs.space import Array

KRYLOV_VECTORS = 60


def fit_limited(
    frame: Frame, count: int, use_values: bool, rng: np.random.Generator
) -> Steps[Model | None]:
    """Only a few pairs get gradients. The others make whole orthogonal frames, one at least."""
    n, with_gradients = len(frame.centre), not (frame.oracle.is_costly and use_values)
    pairs = yield from frame.sample_pairs(rng.standard_normal((spare_pairs(n), n)), with_gradients)
    if pairs is None:
        return None
    slope, slope_variance, value_variance = np.zeros(n), math.inf, math.inf
    if with_gradients:
        slope, slope_variance = pairs.slope_from_gradients()
        value_variance = mean_square(pairs.differences - pairs.offsets @ slope)
    if use_values:
        frames, from_values = max(1, count // n), np.zeros(n)
        for _ in range(frames):
            from_values += (yield from _frame_slope(frame, pairs, rng)) / frames
        # A spare pair's residual holds its own ripple and that of the frames.
        value_variance = mean_square(pairs.differences - pairs.offsets @ from_values)
        value_variance /= 1 + 1 / frames
        precision = frames * n / value_variance
        weight = precision / (precision + 1 / slope_variance)
        slope, slope_variance = slope + weight * (from_values - slope), weight / precision
    slope_error, ripple = math.sqrt(slope_variance), math.sqrt(value_variance)
    if not with_gradients:  # So few values show only the mean curvature.
        curvature = np.abs([pairs.rises.sum() / mean_square(pairs.offsets) / pairs.offsets.size])
        curvature += TINY
        return pairs.model(
            -slope / curvature, slope_error, curvature, ripple, pairs.misfit_of_values(ripple)
        )

    products = pairs.offsets @ pairs.changes.T  # dᵢᵀH dⱼ, which only the ripple makes asymmetric.
    gradient_variance = mean_square(products - products.T) / (2 * n * mean_square(pairs.offsets))
    vectors, projected, radius = yield from _lanczos(frame, pairs, slope)
    if not len(vectors):
        return None
    eigenvalues, basis = eigh(projected)
    curvatures = pairs.floored(eigenvalues, gradient_variance / radius**2, use_values)
    newton = -(basis @ (vectors @ slope @ basis / curvatures)) @ vectors
    return pairs.model(newton, slope_error, curvatures, ripple, pairs.misfit(gradient_variance))


def _frame_slope(frame: Frame, pairs: Pairs, rng: np.random.Generator) -> Steps[Array]:
    """Return b from the values along a cosine basis with random signs, which is never stored."""
    n = len(frame.centre)
    # A basis vector of length √n has no entry above √2.
    fitted = np.minimum(frame.room() / math.sqrt(2), 1)
    stretch = math.sqrt(n) * rng.choice([-1.0, 1.0], n) * fitted
    differences = np.empty(n)
    chunk = max(1, CHUNK_NUMBERS // (2 * n))
    for first in range(0, n, chunk):
        rows = idct(np.eye(min(chunk, n - first), n, first), norm="ortho", overwrite_x=True)
        rows *= stretch
        plus, minus = (yield frame.both_ways(rows), VALUE)[0].reshape(2, -1)
        differences[first : first + chunk] = (plus - minus) / (2 * pairs.unit)
    differences[~np.isfinite(differences)] = 0  # No step along a direction without a value.
    return idct(differences, norm="ortho") / stretch


def _lanczos(frame: Frame, pairs: Pairs, start: Array) -> Steps[tuple[Array, Array, float]]:
    """Return orthonormal rows V that span the Krylov space of `start`, V H Vᵀ, and a radius.

    That is the shortest sampling radius, which bounds may hold below √n.
    """
    n, limit = len(frame.centre), frame.room()
    vectors, projected = np.zeros((KRYLOV_VECTORS, n)), np.zeros((KRYLOV_VECTORS, KRYLOV_VECTORS))
    residual, size, whole, radius = start, 0, dnrm2(start), math.sqrt(n)
    while size < KRYLOV_VECTORS and 1e-8 * whole < (length := dnrm2(residual)) < math.inf:
        vector = vectors[size] = residual / length
        radius = min(radius, float((limit / np.abs(vector)).min()))
        plus, minus = yield from frame.oracle.gradients(frame.both_ways(radius * vector[None]))
        product = (plus - minus) * frame.scales * (pairs.sigma / pairs.unit / (2 * radius))
        if not np.isfinite(product).all():
            break
        # Only entries against earlier vectors: later ones are built from this product's noise.
        known = vectors[: size + 1]
        projected[size, : size + 1] = projected[: size + 1, size] = known @ product
        residual, whole = product - projected[size, : size + 1] @ known, dnrm2(product)
        residual -= (known @ residual) @ known
        size += 1
    return vectors[:size], projected[:size, :size], radius

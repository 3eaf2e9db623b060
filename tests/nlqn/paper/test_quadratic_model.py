import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from nlqn import paper
from nlqn.paper.direction import newton_direction, trust_region_step


def fit_quadratic(offsets, gradients):
    return paper.model(None, None, offsets.T, gradients.T)


seeds = st.integers(0, 2**32 - 1)


def brute_force(offsets, gradients):
    """Least squares over an orthonormal basis of the symmetric matrices, with b eliminated."""
    n = offsets.shape[1]
    basis = []
    for i, j in zip(*np.triu_indices(n), strict=True):
        element = np.zeros((n, n))
        element[i, j] = element[j, i] = 1
        basis.append(element / np.linalg.norm(element))
    centred = offsets - offsets.mean(axis=0)
    design = np.array([(centred @ element).ravel() for element in basis]).T
    weights = np.linalg.lstsq(design, (gradients - gradients.mean(axis=0)).ravel(), rcond=1e-10)[0]
    hessian = np.tensordot(weights, basis, 1)
    return hessian, (gradients - offsets @ hessian).mean(axis=0)


@given(seeds, st.integers(1, 6), st.integers(1, 15))
def test_fit_is_the_least_squares_solution_of_least_norm(seed, n, k):
    offsets, gradients = np.random.default_rng(seed).standard_normal((2, k, n))
    fits = fit_quadratic(offsets, gradients), brute_force(offsets, gradients)
    for ours, expected in zip(*fits, strict=True):
        assert_allclose(ours, expected, rtol=1e-6, atol=1e-7)


@given(seeds, st.integers(1, 8), st.integers(2, 30), st.floats(1e-3, 1e3))
def test_fit_meets_the_conditions_of_theorem_1(seed, n, k, sigma):
    z, g = np.random.default_rng(seed).standard_normal((2, n, k))
    hessian, slope = fit_quadratic(sigma * z.T, g.T)
    a_sum, z = hessian / 2, 2 * sigma * z
    z_bar, g_bar = z.mean(axis=1, keepdims=True), g.mean(axis=1, keepdims=True)
    left = a_sum @ (z - z_bar) @ z.T + z @ (z - z_bar).T @ a_sum
    assert_allclose(left, (g - g_bar) @ z.T + z @ (g - g_bar).T, atol=1e-7 * sigma)
    assert_allclose(slope, (g_bar - a_sum @ z_bar).ravel(), atol=1e-9)


@settings(max_examples=400)
@given(seeds, st.integers(1, 30), st.sampled_from([1, 1e-6, 1e-14, 0]), st.floats(1e-3, 1e2))
def test_trust_region_step_is_optimal_up_to_the_hard_case(seed, n, along_lowest, size):
    rng = np.random.default_rng(seed)
    curvatures = np.sort(rng.normal(0.5, 1, n))
    basis = np.linalg.qr(rng.standard_normal((n, n)))[0] if seed % 2 else np.eye(n)
    components = size * rng.standard_normal(n)
    components[0] *= along_lowest
    hessian, slope = basis * curvatures @ basis.T, basis @ components

    step = trust_region_step(hessian, slope)

    length, residual = np.linalg.norm(step), hessian @ step + slope
    multiplier = -step @ residual if length > 1 - 1e-9 else 0
    assert length <= 1 + 1e-9
    assert_allclose(residual + multiplier * step, 0, atol=1e-8 * max(size, 1))
    assert multiplier >= max(0, -curvatures[0]) - 1e-8


def test_only_an_indefinite_model_is_held_to_the_unit_ball():
    slope, saddle = np.array([10.0, 10.0]), np.diag([1.0, -2.0])
    assert_allclose(newton_direction(np.diag([1.0, 2.0]), slope), [-10, -5])
    assert_allclose(np.linalg.norm(newton_direction(saddle, slope)), 1)
    assert_allclose(newton_direction(saddle, slope, trust_region=False), [-10, 5])

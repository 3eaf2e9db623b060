import numpy as np
import pytest

import nlqn


def cluster(x):
    """Lennard-Jones atoms."""
    offsets = x.reshape(-1, 1, 3) - x.reshape(1, -1, 3)
    inverse = 1 / ((offsets**2).sum(axis=2) + np.diag(np.full(len(offsets), np.inf)))
    pull = (24 - 48 * inverse**3) * inverse**4
    return 2 * np.sum(inverse**6 - inverse**3), np.einsum("ij,ijk->ik", pull, offsets).ravel()


def test_turned_copies_of_a_cluster_are_listed_once():
    x0 = np.random.default_rng(0).uniform(-1, 1, 21)
    result = nlqn.minimize(cluster, x0, jac=True, sigma0=1, budget=25_000, rng=0)
    assert result.funl[0] == pytest.approx(-16.505384)
    assert result.hits[0] > 20
    assert result.funl[1] > -16
    assert len(np.unique(result.funl.round(4))) >= 3


def test_a_few_equal_minima_are_all_listed():
    def comb(x):
        return np.cos(x[0]), -np.sin(x)

    result = nlqn.minimize(comb, [1.0], jac=True, bounds=[(0, 20 * np.pi)], budget=4000, rng=0)
    np.testing.assert_allclose(np.sort(result.xl.ravel()) / np.pi, np.arange(1, 20, 2), atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_two_atoms_that_overlap_at_the_start_do_not_scatter_the_rest(seed):
    x0 = np.random.default_rng(seed).uniform(-1.2, 1.2, 21)
    x0[:3] = x0[3:6] + 0.05
    result = nlqn.minimize(cluster, x0, jac=True, budget=8000, target=-16.505, rng=seed)
    assert result.success
    assert np.abs(result.x).max() < 20

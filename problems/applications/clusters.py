"""Lennard-Jones clusters, in units of the well depth and of the pair's zero crossing."""

import numpy as np
from scipy.spatial.distance import cdist

from problems.base import Array, Function

# The lowest known energies, to six decimals (Wales and Doye, J. Phys. Chem. A 101, 1997).
PUBLISHED_MINIMA = {13: -44.326801, 38: -173.928427}


def lennard_jones(n: int) -> Function:
    """4 Σ r⁻¹² − r⁻⁶ over the pairs of n / 3 atoms."""
    atoms = n // 3
    if n % 3 or atoms < 2:
        raise ValueError(f"a cluster needs 3 dimensions for each of at least 2 atoms, not {n}")
    no_self_energy = np.diag(np.full(atoms, np.inf))

    def pairs(x: Array) -> tuple[Array, Array]:
        """Return the places, shape (clusters, atoms, 3), and each pair's 1 / r²."""
        places = x.reshape(-1, atoms, 3)
        squares = np.array([cdist(cluster, cluster, "sqeuclidean") for cluster in places])
        return places, 1 / (squares + no_self_energy)

    @np.errstate(all="ignore")
    def value(x: Array) -> Array:
        _, inverse = pairs(x)
        sixth = (inverse * inverse * inverse).reshape(*x.shape[:-1], -1)
        return 2 * np.vecdot(sixth, sixth - 1)

    @np.errstate(all="ignore")
    def gradient(x: Array) -> Array:
        places, inverse = pairs(x)
        sixth = inverse * inverse * inverse
        pull = (24 - 48 * sixth) * sixth * inverse
        return (pull.sum(axis=-1, keepdims=True) * places - pull @ places).reshape(x.shape)

    return Function(value, gradient, PUBLISHED_MINIMA.get(atoms))

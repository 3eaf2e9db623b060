"""Symmetric matrices: their eigenvalues, and the one that fits changes of the gradient best."""

import numpy as np
from scipy.linalg import lapack

from nlqn.core.space import EPS, Array

SMALL_MATRIX = 100  # For speed alone: up to here, NumPy's wrapper takes a visible time.


def eigh(matrix: Array) -> tuple[Array, Array]:
    """Return the rising eigenvalues of a symmetric matrix, and its eigenvectors as columns."""
    if len(matrix) <= SMALL_MATRIX:
        values, vectors, failed = lapack.dsyevd(matrix)
        if not failed:
            return values, vectors
    return np.linalg.eigh(matrix)


class Design:
    """Sample offsets D, as rows, with the eigendecomposition of C = DᵀD."""

    def __init__(self, offsets: Array) -> None:
        self.offsets = offsets
        self.spread, self.basis = eigh(offsets.T @ offsets)
        self.unsampled = self.spread <= max(offsets.shape) * EPS * self.spread[-1]

    def curvature(self, changes: Array) -> Array:
        """Return, in C's eigenbasis, the symmetric H of least norm that minimizes Σ ‖H dⱼ − yⱼ‖².

        It solves the Lyapunov equation H C + C H = YᵀD + DᵀY, which is diagonal in that basis.
        """
        half = self.basis.T @ (changes.T @ self.offsets) @ self.basis
        sums = self.spread[:, None] + self.spread
        if self.unsampled[0]:
            sums[np.outer(self.unsampled, self.unsampled)] = np.inf
        half /= sums
        return half + half.T

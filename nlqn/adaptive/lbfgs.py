"""The L-BFGS inverse Hessian, in the compact form of Byrd, Nocedal and Schnabel (1994)."""

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.space import Array

MEMORY = 20


class InverseHessian:
    """A few matrix products replace the two-loop recursion, which is slow in Python."""

    def __init__(self, n: int) -> None:
        self.count = 0
        self._steps = np.zeros((MEMORY, n))
        self._changes = np.zeros((MEMORY, n))
        self._curvatures = np.zeros(MEMORY)
        self._r_inverse = np.zeros((MEMORY, MEMORY))  # R holds sᵢᵀyⱼ for i no newer than j.
        self._scale = 1.0

    def update(self, step: Array, change: Array) -> None:
        curvature, length = float(step.dot(change)), dnrm2(change)
        if not curvature > 1e-10 * length * dnrm2(step):
            return
        slot, r_inverse = self.count % MEMORY, self._r_inverse
        self.count += 1
        # Dropping the oldest pair from the triangular R drops it from the inverse as well.
        r_inverse[slot] = 0
        r_inverse[:, slot] = r_inverse.dot(self._steps.dot(change)) / -curvature
        r_inverse[slot, slot] = 1 / curvature
        self._steps[slot], self._changes[slot], self._curvatures[slot] = step, change, curvature
        self._scale = curvature / length / length

    def descent(self, gradient: Array) -> Array:
        """Return −H⁻¹g."""
        alpha = self._r_inverse.dot(self._steps.dot(gradient))
        middle = (alpha.dot(self._changes) - gradient) * self._scale
        beta = (self._curvatures * alpha + self._changes.dot(middle)).dot(self._r_inverse)
        return middle - beta.dot(self._steps)

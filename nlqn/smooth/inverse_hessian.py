"""The inverse Hessian that a descent learns: in full for moderate n, and by L-BFGS above."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import lapack
from scipy.linalg.blas import daxpy, ddot, dnrm2, dsymv, dsyr2

from nlqn.core.space import Array, Space
from nlqn.smooth import tuning

DENSE_LIMIT = 200  # A limit of size, in variables.
ACTIVE_SET_PASSES = 6  # A safeguard.


class InverseHessian(ABC):
    """BFGS from size * diag(scales)², where the latest step chooses that size anew.

    So a direction that no step has tried gets the curvature of the present, and not of the start.
    """

    def __init__(self, scales: Array) -> None:
        self._scales, self._size = scales, 1.0
        self._last: tuple[Array, Array, float] | None = None

    def update(self, step: Array, change: Array, curvature: float) -> None:
        """Take a step s, the gradient's change y along it, and sᵀy > 0."""
        length = dnrm2(step / self._scales)
        self._size = length / curvature * length
        if self._last:
            # Where f is quadratic, this is the pair that an exact line search before it would have
            # led to. Then n steps are enough (after Vlček and Lukšan, 2013).
            last_step, last_change, last_curvature = self._last
            one, other = ddot(step, last_change), ddot(last_step, change)
            tolerance = tuning.CONJUGACY * math.sqrt(curvature) * math.sqrt(last_curvature)
            fraction = (one + other) / 2 / last_curvature
            left = curvature - fraction * fraction * last_curvature
            # If less curvature is left, it is mostly error.
            if abs(one - other) < tolerance and left > 1e-4 * curvature:
                step, change = step - fraction * last_step, change - fraction * last_change
                curvature = left
        self._last = step, change, curvature
        self._add(step, change, curvature)

    @abstractmethod
    def _add(self, step: Array, change: Array, curvature: float) -> None: ...

    @abstractmethod
    def step(self, gradient: Array) -> Array: ...

    def bounded_step(self, space: Space, x: Array, gradient: Array) -> Array:
        """Hold the variables that a bound blocks. The line search clips the others."""
        free = ~space.blocked(x, gradient)
        step = self.step(gradient * free) * free
        return step * ~space.blocked(x, -step)


class DenseInverseHessian(InverseHessian):
    """H = size * U + W, with U what is left of the diagonal. Only the upper triangles are kept."""

    def __init__(self, scales: Array) -> None:
        super().__init__(scales)
        self._untried = np.diag(scales * scales).T
        self._learned = np.zeros(self._untried.shape, order="F")

    def _add(self, step: Array, change: Array, curvature: float) -> None:
        for matrix, added in ((self._untried, 0), (self._learned, 1)):
            image = dsymv(1 / curvature, matrix, change)
            image = daxpy(step, image, len(step), -(added + ddot(change, image)) / curvature / 2)
            dsyr2(-1.0, step, image, a=matrix, overwrite_a=True)

    def step(self, gradient: Array) -> Array:
        return dsymv(-self._size, self._untried, gradient, -1.0, dsymv(1, self._learned, gradient))

    def bounded_step(self, space: Space, x: Array, gradient: Array) -> Array:
        """Minimize the model with the active variables on their bounds. Add those that cross."""
        free_step = step = self.step(gradient)
        low, high = space.lower - x, space.upper - x
        if not np.count_nonzero((step <= low) | (step >= high)):
            return step
        upper = self._size * self._untried + self._learned
        matrix = upper + upper.T - np.diag(upper.diagonal())
        active = np.where(gradient > 0, low >= 0, high <= 0)
        held, feasible = np.zeros(len(x)), None
        for _ in range(ACTIVE_SET_PASSES):
            if active.any():
                rows = matrix[active]
                _, force, failed = lapack.dposv(rows[:, active], (held - free_step)[active])
                if failed:
                    break
                step = np.where(active, held, free_step + force.dot(rows))
            if not gradient.dot(step) < 0:
                break
            crossing = (step < low) | (step > high)
            if not crossing.any():
                return step
            # Only the first to cross are held: the others may not cross once these are.
            limits = np.where(step < 0, low, high)
            fractions = np.where(crossing, limits / step, np.inf)
            first = fractions <= (np.median(fractions[crossing]) if fractions.min() > 0 else 0)
            if feasible is None and fractions.min() > 0:
                feasible = np.where(fractions == fractions.min(), limits, fractions.min() * step)
            held, active = np.where(first, limits, held), active | first
        step = np.clip(step, low, high)
        return step if feasible is None or gradient.dot(step) < gradient.dot(feasible) else feasible


class LimitedInverseHessian(InverseHessian):
    """L-BFGS in the compact form of Byrd, Nocedal and Schnabel (1994).

    A few matrix products replace the two-loop recursion, which is slow in Python.
    """

    def __init__(self, scales: Array) -> None:
        super().__init__(scales)
        self._steps, self._changes = np.zeros((2, tuning.MEMORY, len(scales)))
        self._curvatures, self._count = np.zeros(tuning.MEMORY), 0
        self._r_inverse = np.diag(self._curvatures)  # R holds sᵢᵀyⱼ for i no newer than j.

    def _add(self, step: Array, change: Array, curvature: float) -> None:
        step, change = step / self._scales, change * self._scales
        if not curvature > 1e-10 * (length := dnrm2(change)) * dnrm2(step):
            return
        slot, r_inverse = self._count % tuning.MEMORY, self._r_inverse
        self._count += 1
        # Dropping the oldest pair from the triangular R drops it from the inverse as well.
        r_inverse[slot] = 0
        r_inverse[:, slot] = r_inverse.dot(self._steps.dot(change)) / -curvature
        r_inverse[slot, slot] = 1 / curvature
        self._steps[slot], self._changes[slot], self._curvatures[slot] = step, change, curvature
        # Of the two usual scalings this is the shorter, since L-BFGS forgets stiff directions.
        self._size = curvature / length / length

    def step(self, gradient: Array) -> Array:
        gradient = gradient * self._scales
        alpha = self._r_inverse.dot(self._steps.dot(gradient))
        middle = (alpha.dot(self._changes) - gradient) * self._size
        beta = (self._curvatures * alpha + self._changes.dot(middle)).dot(self._r_inverse)
        return (middle - beta.dot(self._steps)) * self._scales


def inverse_hessian(scales: Array) -> InverseHessian:
    is_small = len(scales) <= DENSE_LIMIT
    return DenseInverseHessian(scales) if is_small else LimitedInverseHessian(scales)

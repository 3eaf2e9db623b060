"""The inverse Hessian that a descent learns: in full for moderate n, and by L-BFGS above."""

import copy

import numpy as np
from scipy.linalg import lapack
from scipy.linalg.blas import dger, dnrm2

from nlqn.inputs.space import Array, Space

FULL_LIMIT = 200  # Variables.
MEMORY = 20
ACTIVE_SET_PASSES = 6
OVERSIZE, MOST_SCALING = 1.1, 100.0


class FullMetric:
    """BFGS, from a diagonal in the units of `scales`."""

    def __init__(self, scales: Array) -> None:
        self.scales, self.count = scales, 0
        self.matrix, self._growth = np.zeros((0, 0)), 1.0

    def copy(self) -> "FullMetric":
        twin = copy.copy(self)
        twin.matrix = self.matrix.copy(order="F")
        return twin

    def begin(self, size: float) -> None:
        self.matrix = np.asfortranarray(np.diag(size * self.scales * self.scales))
        self.count = 1

    def update(self, step: Array, change: Array) -> None:
        curvature = float(step.dot(change))
        if not curvature > 0:
            return
        if not self.count:
            self.begin(dnrm2(step / self.scales) ** 2 / curvature)
        image = self.matrix.dot(change)
        ratio = float(change.dot(image)) / curvature
        if 0 < ratio < OVERSIZE and self.count > 1:
            # BFGS soon corrects steps that are too long, but not too short ones (Al-Baali, 1998).
            factor = min(OVERSIZE / ratio, MOST_SCALING)
            self.matrix *= factor
            image, ratio, self._growth = factor * image, factor * ratio, factor * self._growth
        other = ((1 + ratio) / 2 * step - image) / curvature
        self.matrix = dger(1.0, step, other, a=self.matrix, overwrite_a=True)
        self.matrix = dger(1.0, other, step, a=self.matrix, overwrite_a=True)
        self.count += 1
        if self._growth > MOST_SCALING:  # No update corrects rounding's asymmetry, which grew too.
            self.matrix, self._growth = np.asfortranarray((self.matrix + self.matrix.T) / 2), 1.0

    def step(self, gradient: Array) -> Array:
        return -self.matrix.dot(gradient)

    def bounded_step(self, space: Space, x: Array, gradient: Array) -> Array:
        """Minimize the model with the active variables on their bounds. Add those that cross."""
        free_step = step = self.step(gradient)
        low, high = space.lower - x, space.upper - x
        active = np.where(gradient > 0, low >= 0, high <= 0)
        held, feasible = np.zeros(len(x)), None
        for _ in range(ACTIVE_SET_PASSES):
            if active.any():
                rows = self.matrix[active]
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
            shares = np.where(crossing, limits / step, np.inf)
            first = shares <= (np.median(shares[crossing]) if shares.min() > 0 else 0)
            if feasible is None and shares.min() > 0:
                feasible = np.where(shares == shares.min(), limits, shares.min() * step)
            held, active = np.where(first, limits, held), active | first
        step = np.clip(step, low, high)
        return step if feasible is None or gradient.dot(step) < gradient.dot(feasible) else feasible


class LimitedMetric:
    """L-BFGS in the compact form of Byrd, Nocedal and Schnabel (1994).

    A few matrix products replace the two-loop recursion, which is slow in Python.
    """

    def __init__(self, scales: Array) -> None:
        self.scales, self.count = scales, 0
        self._steps = np.zeros((MEMORY, len(scales)))
        self._changes = np.zeros((MEMORY, len(scales)))
        self._curvatures = np.zeros(MEMORY)
        self._r_inverse = np.zeros((MEMORY, MEMORY))  # R holds sᵢᵀyⱼ for i no newer than j.
        self._size = 1.0

    def copy(self) -> "LimitedMetric":
        return copy.deepcopy(self)

    def begin(self, size: float) -> None:
        self._size, self.count = size, 1

    def update(self, step: Array, change: Array) -> None:
        step, change = step / self.scales, change * self.scales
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
        self._size = curvature / length / length

    def step(self, gradient: Array) -> Array:
        gradient = gradient * self.scales
        alpha = self._r_inverse.dot(self._steps.dot(gradient))
        middle = (alpha.dot(self._changes) - gradient) * self._size
        beta = (self._curvatures * alpha + self._changes.dot(middle)).dot(self._r_inverse)
        return (middle - beta.dot(self._steps)) * self.scales

    def bounded_step(self, space: Space, x: Array, gradient: Array) -> Array:
        free = ~space.blocked(x, gradient)
        step = self.step(gradient * free) * free
        return step * ~space.blocked(x, -step)


Metric = FullMetric | LimitedMetric


def new_metric(scales: Array) -> Metric:
    return FullMetric(scales) if len(scales) <= FULL_LIMIT else LimitedMetric(scales)

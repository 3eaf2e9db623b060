"""Steps that need the constraints alone, and so cost no evaluation."""

import math
from dataclasses import dataclass

import numpy as np

from nlqn.constraints import Constraints
from nlqn.local.qp import solve_qp
from nlqn.space import Array, Space

PROJECTION_STEPS, HALVINGS = 25, 8
WELL_INSIDE = 0.01  # Of ctol.
FAR = 1e6  # In units of the scales. A bound beyond this is left out of the QP.
ACTIVE = 1e-6


@dataclass(frozen=True)
class Region:
    """The feasible set. Steps and Jacobians are in units of `scales`."""

    space: Space
    constraints: Constraints
    scales: Array

    def jacobian(self, x: Array, values: Array) -> Array:
        return self.constraints.jacobian(x, values, self.scales) * self.scales

    def solve(
        self, x: Array, values: Array, jacobian: Array, hessian: Array, slope: Array
    ) -> tuple[Array, Array] | None:
        """Return the model's step within the linearized constraints, and their multipliers."""
        if not np.isfinite(values).all():
            return None
        rows, low, high = self._linearized(x, values, jacobian)
        solution = solve_qp(hessian, slope, rows, low, high, len(values))
        return solution and (solution[0], solution[1][: len(values)])

    def project(
        self, x: Array, jacobian: Array | None = None, hessian: Array | None = None
    ) -> tuple[Array, Array]:
        """Return a feasible point near x, or a less violating one, and the constraints there.

        A given Jacobian serves for as long as it pays. `hessian` says what is near.
        """
        constraints, n = self.constraints, len(x)
        values, is_fresh = constraints.values(x), jacobian is None
        for _ in range(PROJECTION_STEPS):
            if not WELL_INSIDE * constraints.ctol < constraints.violation(values) < math.inf:
                break
            rows = self.jacobian(x, values) if jacobian is None else jacobian
            metric = np.eye(n) if hessian is None else hessian
            if (solution := self.solve(x, values, rows, metric, np.zeros(n))) is None:
                break
            weights = 1 / np.maximum(np.linalg.norm(rows, axis=1), 1e-150)
            before = math.hypot(*(weights * constraints.excess(values)))
            for halving in range(HALVINGS if is_fresh else 1):
                trial = self.space.clip(x + solution[0] * self.scales / 2**halving)
                reached = constraints.values(trial)
                if (after := math.hypot(*(weights * constraints.excess(reached)))) < before:
                    x, values = trial, reached
                    break
            if not after < 0.98 * before and (is_fresh or jacobian is None):
                break
            if not is_fresh and not after < 0.3 * before:
                break
        return x, values

    def projected_slope(self, x: Array, gradient: Array) -> Array:
        """Return the part of a gradient that the active constraints and bounds do not hold."""
        values = self.constraints.values(x)
        rows, low, high = self._linearized(x, values, self.jacobian(x, values))
        near = ACTIVE * np.linalg.norm(rows, axis=1)
        low, high = np.where(low >= -near, 0, -np.inf), np.where(high <= near, 0, np.inf)
        solution = solve_qp(np.eye(len(x)), gradient * self.scales, rows, low, high, 0)
        return gradient if solution is None else -solution[0] / self.scales

    def _linearized(self, x: Array, values: Array, jacobian: Array) -> tuple[Array, Array, Array]:
        low, high = (self.space.lower - x) / self.scales, (self.space.upper - x) / self.scales
        low[low < -FAR], high[high > FAR] = -np.inf, np.inf
        bounded = np.isfinite(low) | np.isfinite(high)
        return (
            np.vstack((jacobian, np.eye(len(x))[bounded])),
            np.append(self.constraints.lower - values, low[bounded]),
            np.append(self.constraints.upper - values, high[bounded]),
        )

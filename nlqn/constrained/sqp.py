"""Local descent under constraints, by sequential quadratic programming (Powell, 1978).

The problem is to minimize f(x) subject to l ≤ c(x) ≤ u, within the bounds. With the gradient g of f
and the Jacobian A of c, each step p solves the quadratic program

    minimize gᵀp + ½ pᵀBp    subject to    l ≤ c + Ap ≤ u,

which also gives the multipliers λ. B estimates the Hessian of the Lagrangian f − λᵀc by BFGS. For a
step s that changes the Lagrangian's gradient by y,

    B ← B − Bs (Bs)ᵀ / sᵀBs + yyᵀ / sᵀy.

Where sᵀy < 0.2 sᵀBs, y is first mixed with Bs until equality holds, so that B stays positive
definite. A backtracking line search along p lowers the L1 merit

    φ(x) = f(x) + Σ μᵢ max(lᵢ − cᵢ(x), cᵢ(x) − uᵢ, 0),    with μᵢ ≥ 1.5 |λᵢ|.

Each trial point is first moved back to the constraints, which costs no evaluation of f.
Nocedal and Wright explain the method in their Chapter 18.
"""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.constrained.region import Linearization, Region, distance
from nlqn.constrained.system import NOISE_WIDTH
from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.search.descent import VALUE_RESOLUTION, Descent, Start, State
from nlqn.search.line_search import ARMIJO, parabola_minimum, shortened

DAMPING = 0.2  # Powell's, as in Nocedal and Wright, Section 18.3.
LINE_TRIALS = 10  # A safeguard.
# The penalties over the multipliers. Any factor above 1 makes the merit exact.
PENALTY_MARGIN = 1.5
TINY = 1e-290  # Near underflow, the update would divide by 0.


class Sqp(Descent):
    """Sequential quadratic programming (Powell, 1978; Nocedal and Wright, Chapter 18)."""

    def __init__(self, oracle: Oracle, start: Start, region: Region, tol: float | None) -> None:
        x, self._values = region.project(start.x)
        start = start if x is start.x else Start(x, start.length)
        super().__init__(oracle, start, region.scales, tol)
        self._region, self._constraints = region, region.constraints
        self._model: Linearization | None = None
        self._hessian: Array | None = None
        self._penalties = self._multipliers = np.zeros(len(region.constraints.lower))
        self._last: tuple[Array, Array] | None = None  # x, and the Lagrangian's gradient there.

    @property
    def feasible_value(self) -> float:
        return self.value if self._is_feasible() else math.inf

    @property
    def noise_level(self) -> float:
        return super().noise_level + 2 * NOISE_WIDTH * self._noise()

    @property
    def violation(self) -> float:
        return float(self._excess().max(initial=0))

    @property
    def is_off_by_rounding(self) -> bool:
        if self._model is None or self._is_feasible():
            return False
        return self._model.slopes.is_rounding(self._excess())

    def projected_gradient(self, gradient: Array) -> Array:
        assert self._model is not None
        return self._region.projected_slope(self.x, self._values, self._model.slopes, gradient)

    def reopen(self, x: Array, value: float, lengths: Array) -> None:
        self._reset()
        self.state, self._length = State.OPEN, 1e-3
        if not self.oracle.is_exact:
            self.gradient = None

    def _is_worth_a_step(self) -> bool:
        # The first Hessian is a guess, so a tiny predicted decrease means nothing yet.
        hidden = NOISE_WIDTH * self._noise() if self.iterations > 2 else 0.0
        resolution = max(VALUE_RESOLUTION * abs(self.value), hidden)
        return not (self.predicted_decrease <= resolution and self._is_feasible())

    def _reset(self) -> None:
        self._hessian, self._last, self._updates = None, None, 0

    def _is_feasible(self) -> bool:
        return self._model is not None and self._model.slopes.admits(self._excess())

    def _excess(self) -> Array:
        return self._constraints.excess(self._values)

    def _noise(self) -> float:
        """Return what the constraints' noise does to the merit."""
        if self._model is None or self.gradient is None:
            return 0.0
        # A stiff Hessian inflates the multipliers, so they are capped by what would balance the
        # gradient.
        balancing = PENALTY_MARGIN * dnrm2(self.gradient * self._scales) / self._model.lengths
        return float(np.fmin(self._penalties, balancing) @ self._model.slopes.noise)

    def _probe(self, points: Array) -> Steps[Array]:
        xs, rows = zip(*(self._region.project(x, self._model) for x in points), strict=True)
        return (yield np.array(xs), VALUE)[0] + [self._penalty(values) for values in rows]

    def _plan(self, gradient: Array) -> bool:
        """Learn from the last step, and solve the QP for the next."""
        slope = gradient * self._scales
        self._model = model = self._region.linearize(self.x, self._values)
        jacobian = model.rows
        if self._last is not None:
            change = slope - self._multipliers @ jacobian - self._last[1]
            self._learn((self.x - self._last[0]) / self._scales, change)
        for _ in range(2):
            if self._hessian is None:
                self._hessian = np.eye(len(slope)) * (dnrm2(slope) or 1) / self._length
            if solution := self._region.solve(self.x, self._values, model, self._hessian, slope):
                break
            self._reset()
        else:
            return False
        step, self._multipliers = solution
        self._last = self.x, slope - self._multipliers @ jacobian
        least = PENALTY_MARGIN * np.abs(self._multipliers)
        self._penalties = np.maximum(least, (self._penalties + least) / 2)
        mended = self._penalty(self._values) - self._penalty(self._values + jacobian @ step)
        self.step = step * self._scales
        self.predicted_decrease = max(mended - float(slope @ step), 0.0)
        return True

    def _learn(self, step: Array, change: Array) -> None:
        """Powell's damping keeps the Hessian positive definite."""
        assert self._hessian is not None
        image, curvature = self._hessian @ step, float(step @ change)
        modelled = float(step @ image)
        if not (TINY < modelled < math.inf and np.isfinite(change).all()):
            return
        if not self._updates or curvature < modelled:
            factor = max(curvature / modelled, 0.3 if self._updates else 0.1)
            self._hessian = factor * self._hessian
            image, modelled = factor * image, factor * modelled
        if curvature < DAMPING * modelled:
            weight = (1 - DAMPING) * modelled / (modelled - curvature)
            change, curvature = weight * change + (1 - weight) * image, DAMPING * modelled
        self._hessian += np.outer(change, change / curvature) - np.outer(image, image / modelled)
        self._updates += 1

    def _penalty(self, values: Array) -> float:
        excess = self._constraints.excess(values)
        return float(self._penalties @ excess) if np.isfinite(excess).all() else math.inf

    def _advance(self, length: float) -> Steps[bool]:
        model = self._model
        assert model is not None
        merit, away = self.value + self._penalty(self._values), distance(self._excess(), model)
        size = min(1.0, self._trust / length)
        for _ in range(LINE_TRIALS):
            trial = self.space.clip(self.x + size * self.step)
            x, values = self._region.project(trial, model)
            value, gradient = yield x, self.oracle.eagerly
            change = value + self._penalty(values) - merit
            # Near the solution, rounding hides the merit's decrease, and feasibility alone decides.
            is_nearer = distance(self._constraints.excess(values), model) < away / 2
            mends = is_nearer and not self._is_feasible()
            is_lower = change < 0 and change <= -ARMIJO * size * self.predicted_decrease
            if is_lower or (mends and value < math.inf):
                self.x, self.value, self.gradient, self._values = x, value, gradient, values
                self._note_step(size * length)
                return True
            size *= shortened(parabola_minimum(change, size * self.predicted_decrease))
            if size * self.predicted_decrease < VALUE_RESOLUTION * abs(self.value):
                break
        return False

"""Steps that need the constraints alone, and so cost no evaluation."""

import math
from dataclasses import dataclass

import numpy as np

from nlqn.constrained.qp import Solution, solve_in_box
from nlqn.constrained.system import NOISE_WIDTH, Slopes, System
from nlqn.core.space import Array, Mask, Space

# Safeguards, by judgement.
PROJECTION_STEPS, HALVINGS = 25, 8
# A projection aims for this share of the tolerance, so that no point gains by using the tolerance
# up.
WELL_INSIDE = 1e-4
FAR = 1e6  # In units of the scales. A bound beyond this is left out of the QP.
ACTIVE = 1e-6  # In units of the scales. A limit this near is active.

Place = tuple[Array, Array]  # A point, and the constraints' values there.


@dataclass(frozen=True)
class Linearization:
    """The constraints' Jacobian in units of the scales, and the limits that steps aim for."""

    slopes: Slopes
    rows: Array
    lengths: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Region:
    """The feasible set. Steps are in units of `scales`."""

    space: Space
    constraints: System
    scales: Array

    def linearize(self, x: Array, values: Array, slopes: Slopes | None = None) -> Linearization:
        constraints = self.constraints
        slopes = slopes or constraints.slopes(x, values, self.scales)
        rows, lower, upper = slopes.jacobian * self.scales, constraints.lower, constraints.upper
        lengths = np.hypot.reduce(rows, axis=1)
        # Where rounding exceeds the tolerance, only a point somewhat inside is sure to pass.
        inset = np.clip(NOISE_WIDTH * slopes.noise - slopes.tolerances, 0, (upper - lower) / 2)
        if len(rows) > 1:
            near = ACTIVE * lengths + inset
            is_active = (values - lower <= near) | (upper - values <= near)
            low, high = self._room(x)
            every, inner = np.ones(len(x), dtype=bool), (low < -ACTIVE) & (high > ACTIVE)
            for which, axes in ((lower == upper, every), (is_active, every), (is_active, inner)):
                _drop_false_rank(rows, lengths, which & (lengths > 0), axes, slopes.error)
        return Linearization(slopes, rows, lengths, lower + inset, upper - inset)

    def solve(
        self, x: Array, values: Array, model: Linearization, hessian: Array, slope: Array
    ) -> Solution:
        """Return the model's step within the linearized constraints, and their multipliers."""
        if not np.isfinite(self.constraints.excess(values)).all():
            return None
        return solve_in_box(hessian, slope, model.rows, _limits(model, values), self._room(x))

    def project(
        self, x: Array, given: Linearization | None = None, hessian: Array | None = None
    ) -> Place:
        """Return a feasible point near x, or a less violating one, and the constraints there.

        A given linearization serves for as long as it pays. `hessian` says what is near.
        """
        constraints, values, model = self.constraints, self.constraints.values(x), given
        for _ in range(PROJECTION_STEPS):
            if not 0 < (excess := constraints.excess(values)).max(initial=0) < math.inf:
                break
            if model is None or not (given or _is_well_inside(excess, model)):
                model = self.linearize(x, values)
            if _is_well_inside(excess, model):
                break
            if (step := self._step_back(x, values, model, hessian)) is None:
                break
            before = distance(excess, model)
            for halving in range(1 if given else HALVINGS):
                trial = self.space.clip(x + step / 2**halving)
                reached = constraints.values(trial)
                if (after := distance(constraints.excess(reached), model)) < before:
                    x, values = trial, reached
                    break
            if not after < (0.3 if given else 0.98) * before:
                break
        return (x, values) if model is None else self._through_rounding(x, values, model)

    def projected_slope(self, x: Array, values: Array, slopes: Slopes, gradient: Array) -> Array:
        """Return the part of a gradient that the active constraints and bounds do not hold."""
        model = self.linearize(x, values, slopes)
        limits = _cone(*_limits(model, values), ACTIVE * model.lengths + NOISE_WIDTH * slopes.noise)
        room = _cone(*self._room(x), ACTIVE)
        solution = solve_in_box(np.eye(len(x)), gradient * self.scales, model.rows, limits, room)
        return gradient if solution is None else -solution[0] / self.scales

    def _through_rounding(self, x: Array, values: Array, model: Linearization) -> Place:
        """An equality whose rounding exceeds its tolerance holds only by luck, so try again."""
        slopes, trial, reached = model.slopes, x, values
        for attempt in range(PROJECTION_STEPS):
            excess = self.constraints.excess(reached)
            if slopes.admits(excess):
                return trial, reached
            if not slopes.is_rounding(excess):
                break
            if (step := self._step_back(trial, reached, model, None)) is None:
                break
            trial = self.space.clip(trial + step * (1 + math.sin(attempt) / 2))
            reached = self.constraints.values(trial)
        return x, values

    def _step_back(
        self, x: Array, values: Array, model: Linearization, hessian: Array | None
    ) -> Array | None:
        metric = np.eye(len(x)) if hessian is None else hessian
        solution = self.solve(x, values, model, metric, np.zeros(len(x)))
        return solution and solution[0] * self.scales

    def _room(self, x: Array) -> tuple[Array, Array]:
        low, high = (self.space.lower - x) / self.scales, (self.space.upper - x) / self.scales
        low[low < -FAR], high[high > FAR] = -np.inf, np.inf
        return low, high


def distance(excess: Array, model: Linearization) -> float:
    """Return about how far the feasible set is, whatever the rows' units."""
    beyond = np.where(model.lengths > 0, excess / model.lengths, 0)
    return math.hypot(*beyond) if np.isfinite(excess).all() else math.inf


def _is_well_inside(excess: Array, model: Linearization) -> bool:
    tolerances = model.slopes.tolerances
    goals = np.where(model.lengths > 0, WELL_INSIDE * tolerances, tolerances)
    return bool((excess <= np.clip(model.slopes.noise, goals, tolerances)).all())


def _limits(model: Linearization, values: Array) -> tuple[Array, Array]:
    """Return how far each row may change. One with infinite slack is free."""
    is_slack = np.isinf(values)
    low, high = model.lower - values, model.upper - values
    return np.where(is_slack, -np.inf, low), np.where(is_slack, np.inf, high)


def _cone(low: Array, high: Array, near: Array | float) -> tuple[Array, Array]:
    return np.where(low >= -near, 0.0, -np.inf), np.where(high <= near, 0.0, np.inf)


def _drop_false_rank(rows: Array, lengths: Array, which: Mask, axes: Mask, error: float) -> None:
    """Make rows exactly dependent if they are dependent within their error.

    The QP would take that error for one more constraint, in a direction of no meaning.
    """
    if which.sum() < 2 or not axes.any():
        return
    block = np.ix_(which, axes)
    _, singular, right = np.linalg.svd(rows[block] / lengths[which, None], full_matrices=False)
    if singular[-1] <= error:
        kept = right[singular > error]
        rows[block] = rows[block] @ kept.T @ kept

"""What every kind of descent shares: its loop, and how it tells why it has ended.

SciPy's methods cannot run in steps, step round NaN or give up on a poor start.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.search import tuning

# These are margins over rounding.
VALUE_RESOLUTION = 1e-14  # The least relative change of a value that means anything.
ROUNDING_FLOOR = 1e-9  # A line search may fail for a relative decrease this small.
SHORTEST_STEP, NEGLIGIBLE_STEP, NEXT_TO = 1e-13, 1e-7, 1e-6  # In units of the scales.

GiveUp = Callable[["Descent"], bool]


@dataclass
class Start:
    """Where a descent begins, with what is known there."""

    x: Array
    length: float = 1.0  # The length of the move that led there, in units of the scales.
    value: float = math.nan
    gradient: Array | None = None
    is_thorough: bool = False  # Whether to go on even once it is clear that it cannot improve.
    is_independent: bool = False  # Whether it counts as a hit if it reaches a known minimum.
    scales: Array | None = None  # They are set where the move knows better scales than the search.


class State(Enum):
    """Whether a descent has ended, and why."""

    OPEN = auto()  # It can go on.
    CONVERGED = auto()
    STALLED = auto()  # No step was lower, though the gradient predicted one.
    BLOCKED = auto()  # Its way down leads into NaN, or up a jump.


class Descent(ABC):
    """A point on its way down. `run` can be called again for as long as the state is OPEN.

    A kind of descent supplies the abstract methods. The search needs no more of it.
    """

    def __init__(self, oracle: Oracle, start: Start, scales: Array, tol: float | None) -> None:
        self.x, self.value, self.gradient = start.x, start.value, start.gradient
        self.start, self.first_value = start, start.value
        self.has_returned = False  # Whether it was given up on its way back to the incumbent.
        self.state, self.iterations = State.OPEN, 0
        self.is_verified = False  # Whether probes along every axis have found nothing lower.
        self.step = np.zeros(len(scales))  # The step to the minimum of its model.
        self.predicted_decrease = math.inf  # The decrease that the slope predicts for that step.
        self.oracle, self.step_rule = oracle, oracle.step_rule
        self.space, self._scales, self._tol = oracle.space, scales, tol
        self._trust = 1.0
        self._note_step(tuning.FIRST_STEP * start.length)
        self._updates, self._value_at_reset, self._has_failed = 0, math.inf, False

    @abstractmethod
    def _plan(self, gradient: Array) -> bool:
        """Set `step` and `predicted_decrease`, or return False if there is no model."""

    @abstractmethod
    def _advance(self, length: float) -> Steps[bool]:
        """Try the step, count what it teaches in `_updates`, and say whether it was of use."""

    @abstractmethod
    def _reset(self) -> None:
        """Forget the curvature."""

    @abstractmethod
    def reopen(self, x: Array, value: float, lengths: Array) -> None:
        """Go on from a point nearby, where the inverse Hessian is about diag(lengths)²."""

    @property
    def feasible_value(self) -> float:
        """Its value, or inf where it is infeasible."""
        return self.value

    @property
    def optimistic_decrease(self) -> float:
        """The most by which its value may still decrease, as a guess."""
        return tuning.OPTIMISM * self.predicted_decrease

    @property
    def noise_level(self) -> float:
        """How far noise may leave its value from the minimum's."""
        return 100 * self.step_rule.noise * abs(self.value)

    @property
    def violation(self) -> float:
        return 0.0

    @property
    def is_off_by_rounding(self) -> bool:
        """Whether only the constraints' noise makes it infeasible."""
        return False

    def projected_gradient(self, gradient: Array) -> Array:
        """Return a gradient on the free variables, less what active constraints hold."""
        return gradient * ~self.space.blocked(self.x, gradient)

    def resolution(self) -> float:
        """Return the decrease that rounding may hide from a line search."""
        return max(ROUNDING_FLOOR * abs(self.value), self.noise_level)

    def run(self, iterations: int, give_up: GiveUp | None = None) -> Steps[None]:
        if math.isnan(self.value):
            self.value, self.gradient = yield self.x, self.oracle.eagerly
            self.first_value = self.value
        last = self.iterations + iterations
        while self.iterations < last and self.state is State.OPEN:
            if self.gradient is None and self.value < math.inf:
                self.gradient = yield from self._measure()
            if self.gradient is None or self.value == math.inf or not self._plan(self.gradient):
                self.state = State.STALLED
                return
            length = dnrm2(self.step / self._scales)
            is_short = length < SHORTEST_STEP if self._tol is None else dnrm2(self.step) < self._tol
            if not is_short and self._is_worth_a_step():
                if give_up and give_up(self):
                    return
                if (yield from self._advance(length)):
                    self.iterations += 1
                    continue
                self._has_failed = True
            if not self._recover(is_short or length < NEGLIGIBLE_STEP):
                return (yield from self._look_downhill())

    def _measure(self) -> Steps[Array]:
        return self.oracle.gradient(self.x, self.value, self.step_rule)

    def _note_step(self, length: float) -> None:
        """Note a step's length. Later ones are at most ten times the longest, or one scale."""
        self._length, self._trust = length, max(self._trust, 10 * length)

    def _is_worth_a_step(self) -> bool:
        return VALUE_RESOLUTION * abs(self.value) < self.predicted_decrease < math.inf

    def _recover(self, is_negligible: bool) -> bool:
        """After a step that gave nothing, mend what may have misled it, or else end the descent."""
        if not (self.oracle.is_exact or self.step_rule.is_central):
            # Change to central differences, but keep the short steps, since long ones may span a
            # narrow valley.
            self.step_rule = replace(self.step_rule, is_central=True, is_short=True)
            self.gradient = None
            return True
        # Before any curvature is known, a short step may only be due to earlier failures.
        is_negligible &= self._updates > 0 or not self._has_failed
        if 0 <= self.predicted_decrease <= (math.inf if is_negligible else self.resolution()):
            self.state = State.CONVERGED if self.feasible_value < math.inf else State.STALLED
            return False
        return self._reset_or_stall(self._updates > 0)

    def _reset_or_stall(self, may_reset: bool) -> bool:
        """Go on afresh if it has improved since it last did, and say whether it goes on."""
        if may_reset and self.value < self._value_at_reset - self.resolution():
            self._value_at_reset = self.value
            self._reset()
            return True
        self.state = State.STALLED
        return False

    def _look_downhill(self) -> Steps[None]:
        """Check an end by a few values downhill, as steps also shrink against NaN or a jump."""
        assert self.gradient is not None
        if self.feasible_value == math.inf or (self.oracle.is_exact and not self._has_failed):
            return
        slope = self.projected_gradient(self.gradient) * self._scales
        if not 0 < (length := dnrm2(slope)) < math.inf:
            return
        step, sizes = slope / -length * self._scales, [NEXT_TO]
        # A jump within a difference's step can reverse the gradient, so look both ways.
        if not self.oracle.is_exact:
            reach = 1 / np.abs(step / self.step_rule.steps(self.x)).max()
            sizes += [-NEXT_TO, *[reach, -reach] * bool(reach > NEXT_TO)]
        points = self.space.clip(self.x + np.outer(sizes, [1, 10]).reshape(-1, 1) * step)
        # It is no minimum yet, in case the run ends before the answer comes.
        verdict, self.state = self.state, State.OPEN
        near, far = ((yield from self._probe(points)) - self.value).reshape(-1, 2).T
        self.state = verdict
        is_jump = (near > 1e-5 * abs(self.value)) & (np.abs(far - near) < near / 10)
        if near[0] == math.inf or (near[0] < 0 and far[0] == math.inf) or is_jump.any():
            self.state = State.BLOCKED
        elif near[0] < -self.resolution() and far[0] < 5 * near[0]:
            self.state = State.STALLED  # It does go down, but the model has been misled.

    def _probe(self, points: Array) -> Steps[Array]:
        return (yield points, VALUE)[0]

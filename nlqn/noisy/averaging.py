"""Descent under noise: BFGS while its decreases stand out, and then stages of averaged steps.

Each stage ends with repeated draws at its mean place. While their mean gradient stands out from
their scatter, the rate is adapted. Once it does not, only more draws help, so the stages double.
"""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.noisy import tuning
from nlqn.noisy.adam import Adam
from nlqn.noisy.draws import Draws
from nlqn.noisy.oracle import NoisyOracle
from nlqn.search.descent import NEGLIGIBLE_STEP, SHORTEST_STEP, GiveUp, Start, State
from nlqn.search.state import SearchState
from nlqn.smooth.bfgs import Bfgs

# Set by judgement.
MOST_STEPS = 2000  # A stage that would have more steps takes its gradients in batches.
LEAST_CHECKS, MOST_CHECKS = 4, 200  # The draws at a stage's end.
CLEARLY = 4.0  # A stage is undone if it has ended higher by this many standard errors.


class Averaging(Bfgs):
    """A descent whose place is the mean of a stage's steps (Polyak and Juditsky, 1992)."""

    oracle: NoisyOracle

    def __init__(self, oracle: NoisyOracle, start: Start, state: SearchState) -> None:
        scales, tol, constraints = state.scales.now, state.options.tol, state.constraints
        if constraints:
            start = Start(constraints.project(start.x, scales), start.length)
        super().__init__(oracle, start, scales, tol)
        self.draws, self.stages = Draws(start.x), 0
        self.size = tuning.STAGE // (1 + oracle.is_costly)  # Gradients in its next stage.
        self.is_stationary = False  # Whether a stage has found no slope beyond the noise.
        self._constraints = constraints
        # The decrease and the shift of its last stage.
        self._decrease, self._shift = math.inf, np.zeros(len(scales))
        self._rate = self._length / math.sqrt(len(scales))

    @property
    def feasible_value(self) -> float:
        return self.value if self._is_feasible() else math.inf

    @property
    def is_on_plateau(self) -> bool:
        """Whether values show no more decrease, though gradients still may."""
        is_level = abs(self._decrease) < tuning.PLATEAU * self.draws.noise < math.inf
        return self.is_stationary or is_level

    @property
    def optimistic_decrease(self) -> float:
        if not self.stages:
            return max(super().optimistic_decrease, tuning.HIDDEN_DECREASE * self.oracle.noise)
        return tuning.STAGE_OPTIMISM * (abs(self._decrease) + self.draws.error)

    @property
    def noise_level(self) -> float:
        slope = self.draws.gradients.mean(axis=0) if len(self.draws.gradients) else 0 * self.x
        return 2 * self.draws.error + dnrm2(slope * self._scales) * dnrm2(self._shift)

    def run(self, iterations: int, give_up: GiveUp | None = None) -> Steps[None]:
        """Take the steps of BFGS, which knows no constraints. It is called once."""
        yield from super().run(0 if self._constraints else iterations, give_up)
        self.draws, self._place = Draws(self.x), self.x
        self.draws.note(np.array([self.value]))
        self.state = State.OPEN if self.feasible_value < math.inf else State.STALLED
        if self.iterations:
            self._rate = min(self._rate, self._length / math.sqrt(len(self.x)) / 2)
        self._adam = Adam(self.oracle, self.x, self._scales, self._inside)

    def stage(self, affordable: int, batch_size: int) -> Steps[None]:
        """Take steps, and check their mean. In the last affordable stage, the rate goes to 0."""
        # A short stage would undo what a long one has gained, so the rest goes into draws.
        if self.is_stationary and affordable < self.size / 4:
            return (yield from self.add_values(max(affordable, 1)))
        is_last = affordable < tuning.STRETCH * self.size
        size = max(affordable, 1) if is_last else self.size
        batch = max(min(batch_size, size // (2 * tuning.STAGE)), math.ceil(size / MOST_STEPS))
        before, last = self.draws, self._place
        # The mean of a batch has less noise, so its steps may be longer.
        rate = self._rate * math.sqrt(batch)
        self._place = yield from self._adam.mean_of(size // batch, rate, batch, is_last)
        self.x = self._inside(self._place)

        draws, checks = Draws(self.x), min(int(tuning.CHECK_FRACTION * size), MOST_CHECKS)
        if self.oracle.is_costly:
            yield from draws.add_values(2 * LEAST_CHECKS)
        checks = max(checks, LEAST_CHECKS // (1 + self.oracle.is_costly))
        yield from draws.add_gradients(self.oracle, checks)
        # The earlier draws may have been lucky, so they are made again.
        if draws.is_above(before, CLEARLY):
            yield from (before := Draws(before.x)).add_values(draws.count)
        if draws.is_above(before, CLEARLY) or not self._is_feasible():
            self.x, self._place, draws = before.x, last, before
            self._rate, self._shift = self._rate / 4, np.zeros(len(last))
            self._adam.restart(last)
        else:
            self._adapt(draws, size, (self.x - before.x) / self._scales)
        self.draws, self.value, self._decrease = draws, draws.mean, before.mean - draws.mean
        self.stages += 1
        # Exact gradients always show a slope, so a negligible rate counts too.
        self.is_stationary |= self._rate < NEGLIGIBLE_STEP
        if self._rate < SHORTEST_STEP or self._rate * dnrm2(self._scales) < (self._tol or 0):
            self.state, self.is_stationary = State.CONVERGED, True

    def add_values(self, count: int) -> Steps[None]:
        yield from self.draws.add_values(count)
        self.value = self.draws.mean

    def _adapt(self, draws: Draws, size: int, shift: Array) -> None:
        """Set the next stage's rate and size. `shift` is that of the mean place."""
        onward, self._shift = shift @ self._shift / (dnrm2(self._shift) or math.inf), shift
        if self._is_flat(draws, size):
            # Where nothing pulls it back, noise alone carries a mean this far in each direction.
            wander = self._rate * math.sqrt(size / 3)
            self._rate *= tuning.WARMING if onward > tuning.DRIFT * wander else math.sqrt(0.5)
            self.size, self.is_stationary = 2 * self.size, True
            self._adam.restart(self._place)
        elif onward > tuning.BENT * dnrm2(shift):
            self._rate *= 2 if onward > tuning.STRAIGHT * dnrm2(shift) else 1
            self.size = int(tuning.LENGTHENING * self.size)
        elif self.stages:
            self._rate /= 2
            self._adam.restart(self._place)

    def _is_flat(self, draws: Draws, size: int) -> bool:
        """Say whether the mean gradient is within its errors of 0, by a χ² test."""
        if (count := len(draws.gradients)) < 2:
            return False
        slope = draws.gradients.mean(axis=0)
        scatter = self._adam.whitened(draws.gradients - slope).var(axis=0, ddof=1).sum()
        expected = scatter * (1 / count + 1 / size)
        left = dnrm2(self._adam.whitened(self.projected_gradient(slope)))
        return left * left <= expected * (1 + 2 * math.sqrt(2 / len(slope)))

    def projected_gradient(self, gradient: Array) -> Array:
        if not self._constraints:
            return super().projected_gradient(gradient)
        size = self._rate / (dnrm2(gradient * self._scales) or 1) * self._scales**2
        return (self.x - self._inside(self.x - size * gradient)) / size

    def _inside(self, z: Array) -> Array:
        x = self.space.clip(z)
        return self._constraints.project(x, self._scales) if self._constraints else x

    def _is_feasible(self) -> bool:
        return self._constraints is None or self._constraints.is_feasible(self.x)

    def _is_worth_a_step(self) -> bool:
        return self.predicted_decrease > self.oracle.noise and super()._is_worth_a_step()

    def _smallest_size(self, length: float) -> float:
        """A noisy gradient may point uphill, so very short steps are not worth a try."""
        return max(self.oracle.noise / self.predicted_decrease, 1e-3)

    def _recover(self, is_negligible: bool) -> bool:
        return False

    def _look_downhill(self) -> Steps[None]:
        yield from ()

"""Descent of a fit by Levenberg-Marquardt steps within the bounds (Moré, 1978).

The cost of the residuals r is F(x) = ½ ‖r(x)‖². With their Jacobian J, its gradient is g = Jᵀr, and
a step s changes it by about

    m(s) = gᵀs + ½ ‖Js‖² + ½ sᵀSs.

Each iteration minimizes m within the trust region ‖Ds‖ ≤ Δ, where the diagonal D holds the inverse
of each variable's unit. The solution satisfies

    (JᵀJ + S + λD²) s = −g,    with λ ≥ 0, and λ = 0 unless ‖Ds‖ = Δ.

The ratio ρ = (F(x + s) − F(x)) / m(s) judges the step. It is taken if ρ > 10⁻⁴. The radius Δ
shrinks if ρ < ¼, and becomes twice the step's length if ρ > ¾.

S stands for the rest of the Hessian, Σ rᵢ ∇²rᵢ, which matters where the residuals stay large. It is
estimated from secants, and is used whenever it has predicted the last step better than S = 0 did
(after Dennis, Gay and Welsch, 1981).

A parameter in which r is linear has a 0 in D, so that each step solves for it. That is variable
projection (Golub and Pereyra, 1973). With a robust loss, r and the rows of J are weighted first.
"""

import math
from collections import deque
from typing import cast

import numpy as np

from nlqn.core.requests import JACOBIAN, VALUE, Steps
from nlqn.core.space import Array
from nlqn.fitting import tuning
from nlqn.fitting.linear import CAREFUL, USELESS, FitOracle, LinearModel
from nlqn.fitting.subproblem import Subproblem
from nlqn.fitting.trust_region import corrected
from nlqn.search.descent import NEXT_TO, Descent, GiveUp, Start, State
from nlqn.search.line_search import ARMIJO
from nlqn.search.state import SearchState

POOR, GOOD = 0.25, 0.75  # Shares of the predicted decrease, as in Nocedal and Wright, Section 4.1.
# The rest are safeguards and margins over rounding, by judgement.
TRIALS = 40
# Rounding may explain this share of a cost at most, unless the fit is exact.
MOST_NOISE_LEVEL = 1e-3
MOST_JUMPS = 5e-3  # An integrator's jumps may explain this share of a cost at most.
TRAVEL = 0.3  # A variable's unit grows to this share of the way that it has come.
CRAMPED = 1e-5  # A radius this small shows that the units no longer suit the variables.
LAST_RADIUS = 0.01  # The least radius after a change to careful differences.
# A descent ends at this relative decrease, which leaves x within 1e-9 √m standard deviations.
FINISHED = 1e-19
QUICK_ENOUGH = 1e-4  # After a larger relative decrease, quick differences will do again.
LEAST_SIZE = 1e-50  # A variable that tends to 0 is followed down to this share of its scale.
# A linear parameter's step that exceeds the largest term so often shows that terms cancel.
CANCELS = 100.0
MOST_SLACK = 10.0  # The factor by which a long step may miss the incumbent more than a short one.


class Levenberg(Descent):
    """Levenberg-Marquardt in a trust region (Moré, 1978).

    Linear parameters are solved for. Those unknown by factors move by their logarithms at first.
    """

    def __init__(self, state: SearchState, start: Start, scales: Array) -> None:
        super().__init__(oracle := cast(FitOracle, state.oracle), start, scales, tol=0.0)
        self._fits, self._archive, self.gradient = oracle, state.archive, None
        self.linear: LinearModel | None = None
        self.space = state.region_at(start.x)
        self._units, self._is_careful, self._value_at_retry = scales, False, math.inf
        self._values: deque[float] = deque(maxlen=4)
        self._may_project, self._has_needed_care = True, False
        self._begin(tuning.RADIUS)
        # A variable on its bound of 0 has no logarithm.
        self._logarithmic = state.scales.by_factors & (np.abs(self.x) > NEXT_TO * scales)

    @property
    def optimistic_decrease(self) -> float:
        return tuning.FIT_OPTIMISM * self.predicted_decrease

    @property
    def progress(self) -> float:
        """The share by which the last few steps have lowered the cost."""
        return 1 - self.value / max(self._values, default=math.inf)

    @property
    def noise_level(self) -> float:
        return self.noise_level_within(math.inf)

    def noise_level_within(self, sizes: Array | float) -> float:
        """Return `noise_level`, as if no variable were larger than this."""
        if (linear := self.linear) is None:
            return min(super().noise_level, MOST_NOISE_LEVEL * abs(self.value))
        own = linear.noise(np.minimum(np.abs(self.x), sizes))
        noise, in_proportion = 100 * own, max(super().noise_level, self._hidden(own))
        # Near a root at x = 0, sizes say nothing, so rounding is judged by the scales.
        if self.state is not State.OPEN and linear.is_near_root:
            noise = max(noise, linear.noise(np.minimum(self._scales, sizes)))
        # Where even long steps give rough columns, the cost has an integrator's jumps too.
        error = float(np.sort(linear.errors * (linear.errors < USELESS))[len(self.x) // 2])
        jumps = min(error * error, MOST_JUMPS) * abs(self.value)
        return min(in_proportion, MOST_NOISE_LEVEL * abs(self.value)) + noise * noise + jumps

    def run(self, iterations: int, give_up: GiveUp | None = None) -> Steps[None]:
        return super().run(iterations, give_up and (lambda _: self._joins() or give_up(self)))

    def is_reached(self, x: Array, cost: float, slack: float = 1.0) -> bool:
        """Say whether it has converged, and this point and cost are as good as its own."""
        if self.state is not State.CONVERGED or self.linear is None:
            return False
        shift, near = self.linear.factor @ (x - self.x), slack * tuning.SAME_FIT * self.value
        return bool(shift @ shift < 2 * near and abs(cost - self.value) < near)

    def _joins(self) -> bool:
        """End at the incumbent if the next step would, which saves converging a second time."""
        known = self._archive.incumbent
        if not (isinstance(known, Levenberg) and known.value > 0):
            return False
        end = self.x + self.step, self.value - self.predicted_decrease / 2
        slack = min(max(self.value / known.value, 1), MOST_SLACK)
        if not (known.is_reached(*end, slack) and self._archive.is_minimum(known)):
            return False
        self.x, self.value, self.gradient = known.x, known.value, known.gradient
        self.linear, self.state, self.iterations = known.linear, known.state, self.iterations + 1
        return True

    def reopen(self, x: Array, value: float, lengths: Array) -> None:
        if x is not self.x:
            self.x, self.value, self.gradient, self.linear = x, value, None, None
        self.state, self._units = State.OPEN, lengths * math.sqrt(abs(value) or 1)
        self._begin(1.0)

    def _reset(self) -> None:
        """Begin afresh, with each variable's unit set by its effect on the residuals."""
        assert self.linear is not None
        lengths = math.sqrt(abs(self.value)) / self.linear.norms
        self._units = np.where(np.isfinite(lengths) & (lengths > 0), lengths, self._scales)
        self._begin(1.0)

    def _begin(self, radius: float) -> None:
        self._origin, self._first_units = self.x, self._units
        self._logarithmic = np.zeros(len(self.x), dtype=bool)
        self._radius, self._updates, self._hidden_decrease = radius, 0, math.inf
        self._correction, self._is_corrected = np.zeros((len(self.x),) * 2), False

    @property
    def _kind(self) -> str:
        return CAREFUL if self._is_careful else JACOBIAN

    def _measure(self) -> Steps[Array]:
        self.linear = yield from self._fits.linear(self.x, self.value, self._kind)
        if self.linear.needs_care and not self._has_needed_care:
            # The secants came from quick differences, which are wrong in the weak directions.
            self._is_careful = self._has_needed_care = True
            self._begin(max(self._radius, tuning.RADIUS))
        return self.linear.gradient

    def _plan(self, gradient: Array) -> bool:
        assert self.linear is not None
        self._here = here = self._subproblem(self.linear)
        if not here.is_finite:
            return False
        secant = here.corrected(self._correction) if self._updates else here.plain
        self._models = (here.plain, secant)
        step = self._models[self._is_corrected].free_step(tuning.REACH * self._radius, here.free)
        largest = max(self.linear.largest_term, math.sqrt(abs(self.value)))
        if here.is_projected and np.abs(step[self.linear.is_linear]).max() > CANCELS * largest:
            self._may_project = False  # Two terms have merged, and would grow to cancel each other.
            return self._plan(gradient)
        self.step = step * here.units
        self.predicted_decrease = -float(gradient @ self.step)
        return True

    def _subproblem(self, linear: LinearModel) -> Subproblem:
        damped = ~(linear.is_linear & self._may_project)
        return Subproblem(self.space, linear, self._units, damped, self._logarithmic)

    def _is_worth_a_step(self) -> bool:
        """A decrease that rounding hides is still followed, for as long as it keeps shrinking."""
        assert self.linear is not None
        least = FINISHED if self.oracle.is_exact or self._is_careful else 1e-13
        sizes = np.maximum(np.abs(self.x), LEAST_SIZE * self._scales)
        is_visible = bool((np.abs(self.step) > self.linear.rounding * sizes).any())
        noise = self.linear.rounding * self.linear.largest_term
        least_decrease = max(least * abs(self.value), noise * noise / 1000)
        return is_visible and least_decrease < self.predicted_decrease < self._hidden_decrease / 2

    def _advance(self, length: float) -> Steps[bool]:
        assert self.linear is not None
        if self.predicted_decrease > self.value and (yield from self._project()):
            return True
        here, last, needs_care = self._here, self.x, self.linear.needs_care
        hidden = self._hidden(self.linear.rounding * self.linear.largest_term)
        may_correct = here.is_projected or self.iterations >= tuning.CORRECTION_AFTER
        for _ in range(TRIALS):
            model = self._models[self._is_corrected]
            step, x = here.step(model, self._radius)
            predicted, length = model.decrease(step), model.length(step)
            if predicted <= 0 < length:  # Clipping at the bounds has made the step useless.
                self._radius = length / 2
                continue
            if (x == last).all() or (x == self.x).all():
                return False
            value, known = (yield (last := x), VALUE)[0], None
            decrease, is_below_noise = self.value - value, predicted <= hidden
            if is_below_noise and decrease < -hidden:
                return False
            is_full = length <= 0.9 * self._radius
            is_held_back = not is_full and -math.inf < decrease < GOOD * predicted
            is_poor = here.is_projected and length > 0 and -math.inf < decrease < POOR * predicted
            if may_correct and (is_held_back or is_poor) and not is_below_noise:
                # Far from the valley, only the linear parameters' columns still hold.
                is_far = here.is_projected and decrease < 0
                radius = 0.0 if is_far else tuning.CORRECTION_LENGTH * length
                x, value, known = yield from self._second_order_correction(x, value, radius)
                decrease = self.value - value
                may_correct = is_far or decrease >= POOR * predicted
            if not is_below_noise:
                self._adapt(step, length, decrease, predicted)
            if is_below_noise or decrease > ARMIJO * predicted:
                self._is_careful &= decrease <= QUICK_ENOUGH * abs(self.value) or needs_care
                if known is None or self._is_careful:
                    known = yield from self._fits.linear(x, value, self._kind)
                if np.isfinite(known.gradient).all():
                    self._hidden_decrease = self.predicted_decrease if is_below_noise else math.inf
                    self._move_to(known)
                    is_near = is_full and decrease < tuning.LOGARITHMS_UNTIL * self.value
                    is_cramped = is_held_back and length < CRAMPED
                    is_cramped &= self._updates >= tuning.CORRECTION_AFTER
                    if is_cramped or (is_near and here.is_logarithmic):
                        self._reset()
                    return True
                self._radius = POOR * length
        return False

    def _project(self) -> Steps[bool]:
        """Solve for the linear parameters alone, if they hold most of the cost."""
        x = self._here.projection()
        if x is None or not (value := (yield x, VALUE)[0]) < self.value:
            return False
        linear = yield from self._fits.linear(x, value, self._kind)
        if is_finite := bool(np.isfinite(linear.gradient).all()):
            self.x, self.value, self.gradient, self.linear = x, value, linear.gradient, linear
        return is_finite

    def _second_order_correction(
        self, x: Array, value: float, radius: float
    ) -> Steps[tuple[Array, float, LinearModel | None]]:
        """A straight step climbs a curved valley's wall, and a short second one comes down."""
        linear = yield from self._fits.linear(x, value)
        if (there := self._subproblem(linear)).is_finite:
            further = there.step(there.plain, radius)[1]
            if (further != x).any() and (found := (yield further, VALUE)[0]) < value:
                return further, found, None
        return x, value, linear

    def _adapt(self, step: Array, length: float, decrease: float, predicted: float) -> None:
        """Set the radius and choose the model, by how well the step's decrease was predicted."""
        if decrease < POOR * predicted:
            divisor = 2 if -decrease < 100 * abs(self.value) else 10  # As in MINPACK.
            self._radius = length / divisor
        elif decrease > GOOD * predicted:
            # A step of the linear parameters alone has no length.
            self._radius = max(2 * length, self._here.is_projected * self._radius / 2)
        plain, secant = (abs(model.decrease(step) - decrease) for model in self._models)
        self._is_corrected = bool(secant < plain)

    def _move_to(self, new: LinearModel) -> None:
        assert self.linear is not None
        self._values.append(self.value)
        if math.isinf(self._hidden_decrease):
            self._correction = corrected(self._correction, self.linear, new)
        self.x, self.value, self.gradient, self.linear = new.x, new.cost, new.gradient, new
        self._updates += 1
        # A variable that has come far gets a longer unit, so that the shared radius need not grow.
        self._units = np.maximum(self._first_units, TRAVEL * np.abs(self.x - self._origin))

    def _recover(self, is_negligible: bool) -> bool:
        assert self.linear is not None
        if self._here.is_logarithmic:
            self._reset()
            return True
        if not (self.oracle.is_exact or self._is_careful):
            self._is_careful, self.gradient, self._hidden_decrease = True, None, math.inf
            self._radius = max(self._radius, LAST_RADIUS)
            return True
        if self._is_corrected and self.value < self._value_at_retry - self.resolution():
            # The last secants are mostly rounding and may hide a flat direction, so try once
            # without them.
            self._value_at_retry, self._is_corrected = self.value, False
            self._hidden_decrease = math.inf
            return True
        # Failures may have shrunk the radius to nothing, so convergence is judged by the slope
        # along each axis.
        curvatures = self.linear.norms**2 + np.abs(self._correction.diagonal())
        slope = self.projected_gradient(self.linear.gradient)
        # A slope within its column's error may be 0, as in a model with an integrator's jumps.
        errors = self.linear.errors * (self.linear.errors < USELESS)
        slope *= np.abs(slope) > errors * self.linear.norms * math.sqrt(2 * abs(self.value))
        if np.fmax.reduce(slope / curvatures * slope, initial=0.0) <= self.resolution():
            self.state = State.CONVERGED
            return False
        self._may_project = False  # A parameter may have seemed linear only where it was tried.
        return self._reset_or_stall(True)

    def _look_downhill(self) -> Steps[None]:
        if self.state is State.STALLED:
            yield from super()._look_downhill()

    def _hidden(self, noise: float) -> float:
        """Return the change of the cost that such errors can cause."""
        cost = abs(self.value)
        relative = max(self.linear.rounding if self.linear else 0.0, self.step_rule.noise)
        return 4 * (noise * (math.sqrt(cost) + noise) + relative * cost)

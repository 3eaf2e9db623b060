"""The parts of a fit."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.evaluator import Evaluator
from nlqn.core.requests import JACOBIAN, VALUE, Evaluate, Steps
from nlqn.core.space import Array
from nlqn.fitting import tuning
from nlqn.fitting.comparison import FitComparison
from nlqn.fitting.jacobian import Differentiator
from nlqn.fitting.levenberg import Levenberg
from nlqn.fitting.linear import CAREFUL, FitOracle, count_of_numbers
from nlqn.fitting.losses import Loss
from nlqn.fitting.moves import CovarianceHops
from nlqn.fitting.reduction import Reduction
from nlqn.fitting.result import FitReport
from nlqn.fitting.stopping import ClearFit
from nlqn.moves.portfolio import Portfolio
from nlqn.search.descent import Start
from nlqn.search.kind import Kind, Parts
from nlqn.search.move import Move
from nlqn.search.scales import Hints, Scales
from nlqn.search.state import SearchState, Setting
from nlqn.smooth.checks import FunctionChecks
from nlqn.smooth.descents import Descents
from nlqn.smooth.finish import Polish
from nlqn.smooth.refinement import Verification
from nlqn.smooth.scaling import PLAUSIBLE, measure_scales


@dataclass
class Fit(Kind):
    """A run on residuals. Its descents are Levenberg-Marquardt, and it has two moves of its own."""

    loss: Loss
    box: tuple[Array, Array]
    source: str  # Of the Jacobian: FUNCTION, or one of SCHEMES.
    ftol: float
    max_nfev: float
    relative_steps: Array | None
    guesses: Move | None

    def __post_init__(self) -> None:
        self.model_size = count_of_numbers(int((self.box[0] < self.box[1]).sum()))

    def connect(self, evaluator: Evaluator, hints: Hints) -> Evaluate:
        space, steps = hints.space, self.relative_steps
        steps = None if steps is None else np.broadcast_to(steps, len(self.box[0]))[space.free]
        differentiator = Differentiator(space, hints.scales, self.source, steps)
        self._reduction = Reduction(evaluator, self.loss, differentiator, self.max_nfev)
        return self._reduction.answer

    def parts(self, setting: Setting) -> Parts:
        comparison = FitComparison(setting.driver.space.start)
        oracle = FitOracle(setting.driver.best, setting.source, setting.hints.scales)
        state = SearchState(setting, oracle, comparison)
        # A careful one may take more.
        state.budget.costs |= {JACOBIAN: oracle.gradient_cost, CAREFUL: 4 * state.space.n}
        checks = FunctionChecks(state, comparison, for_noise=False)
        descents = Descents(state, partial(Levenberg, oracle), checks.gradient)
        finish = Polish(state, comparison, descents, checks)
        self.report = FitReport(state, comparison, finish, self._reduction)
        return Parts(
            state,
            prepare=partial(_prepare, state, oracle),
            descend=descents.descend,
            refinement=Verification(state, descents),
            moves=Portfolio(state, tuning.FIT_SAMPLES, partial(self._own_moves, state.scales)),
            stop=ClearFit(state, finish, comparison),
            finish=finish,
            checks=checks,
        )

    def identity(self, problem: dict[str, str]) -> dict[str, str]:
        return problem | {"jac": f"{self.source} of residuals", "loss": self.loss.name}

    def complete(self) -> None:
        self.report.restore()

    def rewrite(self, result: OptimizeResult) -> None:
        self.report.rewrite(result, self.loss, self.box, self.ftol)

    def _own_moves(self, scales: Scales) -> dict[Move, float]:
        priors: dict[Move, float] = {CovarianceHops(): tuning.COVARIANCE_PRIOR}
        if self.guesses and not scales.boxed.all():
            priors[self.guesses] = tuning.GUESSES_PRIOR
        return priors


def _prepare(state: SearchState, oracle: FitOracle, x: Array) -> Steps[Start]:
    """The Jacobian can confirm the scales, which saves probing them."""
    scales, (value, _) = state.scales, (yield x, VALUE)
    if value < math.inf:
        norms = (yield from oracle.linear(x, value)).norms
        size = max(math.sqrt(2 * abs(value)), np.median(norms * np.abs(x)))
        ratios = norms * scales.first / size
        if (state.hints.sure | ((ratios < PLAUSIBLE) & (ratios > 1 / PLAUSIBLE))).all():
            scales.keep_hints()
        else:
            # While a linear parameter is far too small, the others all seem to matter little.
            widest = np.where((x == 0) | scales.boxed, np.inf, np.maximum(scales.first, 1))
            yield from measure_scales(state, x, value, None)
            scales.first = scales.now = np.minimum(scales.first, widest)
    return Start(x, value=value)

"""The parts of a fit."""

import math
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.core.checkpoint import identity
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.evaluator import Evaluator
from nlqn.core.functions import Functions
from nlqn.core.oracle import FUNCTION
from nlqn.core.requests import Evaluate
from nlqn.core.space import Array, Space
from nlqn.fitting import tuning
from nlqn.fitting.analysis import Analysis
from nlqn.fitting.comparison import FitComparison, sensitivity
from nlqn.fitting.data import Data
from nlqn.fitting.descents import FitDescents
from nlqn.fitting.fit_arguments import Settings
from nlqn.fitting.jacobian import Differentiator
from nlqn.fitting.linear import CAREFUL, JACOBIANS, FitOracle, LinearModel, count_of_numbers
from nlqn.fitting.moves import CovarianceHops
from nlqn.fitting.reduction import Reduction
from nlqn.fitting.refinement import FitVerification
from nlqn.fitting.result import FitReport
from nlqn.fitting.scaling import off_the_bounds, prepare, solved
from nlqn.fitting.scan import Scan
from nlqn.fitting.scipy_fit import ScipyFit
from nlqn.fitting.stopping import Settling
from nlqn.moves.portfolio import Portfolio
from nlqn.search.kind import Kind, Parts
from nlqn.search.scales import Hints
from nlqn.search.state import SearchState, Setting
from nlqn.smooth.checks import FunctionChecks
from nlqn.smooth.finish import Polish

# With fewer calls than this for each parameter, the survey is left out, so that the descent gets
# them all.
SURVEY_FROM = 20
# With fewer than this, no descent is paused for a scan, since it might never end.
PAUSE_FROM = 200


@dataclass
class Fit(Kind):
    """A run on residuals. Its descents are Levenberg-Marquardt, and it has moves of its own."""

    settings: Settings
    box: tuple[Array, Array]
    source: str  # Where the Jacobian comes from: FUNCTION, or one of SCHEMES.
    data: Data | None  # Only `curve_fit` has them.
    horizon = 1e150  # A cost cannot fall without end, and a parameter may have any units.

    def __post_init__(self) -> None:
        self.model_size = count_of_numbers(int((self.box[0] < self.box[1]).sum()))
        self.loss, self._size = self.settings.loss, 0

    def connect(self, evaluator: Evaluator, hints: Hints) -> Evaluate:
        steps = self._of_free(self.settings.diff_step, hints.space)
        differentiator = Differentiator(hints.space, hints.scales, self.source, steps)
        self._reduction = Reduction(evaluator, self.settings, differentiator, self._size)
        return self._reduction.answer

    def parts(self, setting: Setting) -> Parts:
        comparison = FitComparison(setting.driver.space.start)
        oracle = FitOracle(setting.driver.best, setting.source, setting.hints.scales)
        state = SearchState(setting, oracle, comparison)
        # These are the least costs. A careful Jacobian or a survey may take more.
        state.budget.costs |= dict.fromkeys(JACOBIANS, oracle.gradient_cost)
        state.budget.costs[CAREFUL] = 4 * state.space.n
        state.archive.ties.rating = None if self.settings.has_guess else sensitivity
        checks = FunctionChecks(state, comparison, for_noise=False)
        analysis = Analysis(self._reduction, self.data)
        # Where there is no x and a descent is cheap, the other moves do as well as the scan.
        leads = analysis.has_x or not oracle.is_exact
        may_pause = self.settings.max_nfev >= state.budget.planned >= PAUSE_FROM * state.space.n
        descents = FitDescents(state, checks.gradient, analysis, leads and may_pause)
        finish = Polish(state, descents, checks)
        self.report = FitReport(state, finish, self._reduction)
        # With the user's Jacobian, the survey's calls count towards max_nfev.
        cap = self.settings.max_nfev if self.source == FUNCTION else math.inf
        has_room = min(state.budget.planned, cap) >= SURVEY_FROM * state.space.n
        given = state, oracle, has_room and self.settings.diff_step is None
        start = partial(prepare, *given)
        scan = Scan(state.archive, analysis, partial(solved, *given), leads)
        stop = Settling(state, finish, scan, analysis)
        own = {scan: tuning.SCAN_PRIOR[leads], CovarianceHops(): tuning.COVARIANCE_PRIOR}
        refinement = FitVerification(state, descents, stop, self._scipy_fit(oracle))
        moves = Portfolio(state, tuning.FIT_SAMPLES, lambda: own)
        return Parts(state, start, descents.descend, refinement, moves, stop, finish, checks)

    def identity(self, problem: dict[str, str]) -> dict[str, str]:
        return problem | {"jac": f"{self.source} of residuals", "loss": self.loss.name}

    def check_function(self, checkpoint: Checkpoint, functions: Functions, hints: Hints) -> None:
        def cost(x: Array) -> float:
            self._size = len(residuals(x.tobytes()))  # A replay does not show their number.
            return self.loss.cost(residuals(x.tobytes()))

        def gradient(x: Array) -> Array:
            pulls = self.loss.pulls(residuals(x.tobytes()))
            return pulls @ functions.gradient(x).reshape(len(pulls), len(x))

        def check_jacobian(x: Array, numbers: Array) -> None:
            stored = LinearModel.from_numbers(space.start, numbers[2:]).gradient
            identity.check_gradient(checkpoint, gradient, hints, x, space.gradient_to_user(stored))

        space = hints.space
        residuals = cache(lambda x: functions.value(np.frombuffer(x)).astype(float))
        x0 = space.to_user(off_the_bounds(space, space.start, hints.scales))
        identity.check_function(checkpoint, np.errstate(all="ignore")(cost), x0)
        checkpoint.check_gradient = check_jacobian if self.source == FUNCTION else None

    def complete(self) -> None:
        self.report.restore()

    def rewrite(self, result: OptimizeResult) -> None:
        self.report.rewrite(result, self.settings, self.box)

    def _scipy_fit(self, oracle: FitOracle) -> ScipyFit:
        space, x_scale, method = oracle.space, self.settings.x_scale, self.settings.method
        x_scale = self._of_free(x_scale, space) if np.ndim(x_scale) else x_scale
        sides = self.box[0][space.free], self.box[1][space.free]
        method = "trf" if method == "lm" and space.bounded else method
        return ScipyFit(oracle, self._reduction.answer, method, x_scale, space.start, sides)

    def _of_free(self, numbers: Any, space: Space) -> Array | None:
        return None if numbers is None else np.broadcast_to(numbers, len(self.box[0]))[space.free]

"""What a noisy run reports: a point, and the mean of draws that had no part in choosing it."""

import math
from typing import Any

from scipy.optimize import OptimizeResult

from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.core.status import Status
from nlqn.noisy import tuning
from nlqn.noisy.averaging import CLEARLY, MOST_CHECKS
from nlqn.noisy.draws import FRESH_DRAWS, SURELY_EQUAL, Draws
from nlqn.noisy.oracle import NoisyOracle
from nlqn.search.archive import MOST_MINIMA, Minimum
from nlqn.search.kind import Finish
from nlqn.search.state import SearchState

CUT_OFF = (Status.BUDGET, Status.TIME_LIMIT, Status.CALLBACK)


class LastDraws(Finish):
    """Names each new estimate as the best point, and spends the last evaluations there."""

    def __init__(self, state: SearchState, oracle: NoisyOracle) -> None:
        self._state, self._oracle = state, oracle
        self._budget, self._best, self._archive = state.budget, state.best, state.archive

    @property
    def spare(self) -> int:
        """The evaluations that are left before the last draws."""
        budget = self._budget
        least = min(FRESH_DRAWS * self._oracle.value_cost, budget.planned / 2)
        return int(budget.left - max(tuning.LAST_DRAWS * budget.planned, least))

    def guard(self, steps: Steps[None]) -> Steps[None]:
        answer: Any = None
        while True:
            request = steps.send(answer)
            if self.spare < self._budget.cost(request):
                yield from self._draw_the_rest()
                self._state.driver.require_left(self._oracle.value_cost)
            answer = yield request

    def resume(self, checkpoint: Checkpoint) -> None:
        """Take over the checkpoint's last estimate. An earlier, lower one was only luckier."""
        for x, mean in list(checkpoint.past.minima)[-1:]:
            self._best.name(x, mean, math.nan, None, self._budget.spent)

    def report(self, draws: Draws) -> Steps[None]:
        """Name an estimate. If it meets the target and no noise has shown, draw more first."""
        if draws.mean <= self._state.driver.target and not (draws.jump or self._oracle.jump):
            yield from draws.add_values(SURELY_EQUAL - draws.count)
        self._name(draws)

    def _name(self, draws: Draws) -> None:
        if draws.mean == math.inf:
            return
        if draws.noise < math.inf:
            self._oracle.noise = draws.noise
        self._oracle.jump = jump = max(self._oracle.jump, draws.jump)
        driver, space = self._state.driver, self._state.space
        x, gradient = space.to_user(draws.x), None
        if len(draws.gradients):
            gradient = space.gradient_to_user(draws.gradients.mean(axis=0))
        if driver.checkpoint:
            driver.checkpoint.note_minimum(x, draws.mean)
        if self._best.name(x, draws.mean, draws.safe_error(jump), gradient, self._budget.spent):
            self._best.source = draws
        driver.check()

    def is_at_minimum(self) -> bool:
        incumbent = self._archive.incumbent
        return incumbent is not None and self._archive.is_minimum(incumbent)

    def minima(self) -> list[Minimum]:
        """Return the minima with the best point first, which gets the hits of those next to it."""
        best, listed, scales = self._best, self._archive.minima, self._state.scales.now
        if not (best.source and self.is_at_minimum()):
            return listed
        lead = Minimum(best.point, best.value, noise_level=2 * best.error)
        others = [m for m in listed if not self._archive.comparison.is_repeat(lead, m, scales)]
        lead.hits += sum(m.hits for m in listed) - sum(m.hits for m in others)
        return [lead, *others][:MOST_MINIMA]

    def amend(self, result: OptimizeResult, projected_gradient: Array) -> None:
        if self._state.constraints:
            result.optimality = math.nan
        if math.isfinite(result.fun) and result.fun_error == math.inf:
            result.message += " There was no time for a mean, so fun is a single draw."
        elif self._state.space.n and result.status in CUT_OFF and not self.is_at_minimum():
            result.message += " The best point is not a local minimum: it still has a slope."

    def _draw_the_rest(self) -> Steps[None]:
        budget, oracle = self._budget, self._oracle
        lead = self._archive.incumbent or next(iter(self._state.running), None)
        draws = Draws(lead.x if lead else self._best.point)
        # Where gradients cost extra, half of the last draws are values alone.
        affordable = budget.left // oracle.iteration_cost // (1 + bool(oracle.gradient_cost))
        if count := min(affordable, MOST_CHECKS):
            yield from draws.add_gradients(oracle, count)
        yield from draws.add_values(budget.left // oracle.value_cost)
        if not (self._best.source and draws.is_above(self._best.source, CLEARLY)):
            self._name(draws)

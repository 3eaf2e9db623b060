"""The parts of a plain run."""

from collections.abc import Callable
from functools import partial

from nlqn.core.oracle import Oracle
from nlqn.core.space import Array
from nlqn.moves.portfolio import Portfolio
from nlqn.search.descent import Descent, Start
from nlqn.search.kind import Kind, Parts
from nlqn.search.state import SearchState, Setting
from nlqn.smooth.bfgs import Bfgs
from nlqn.smooth.checks import FunctionChecks
from nlqn.smooth.comparison import ValueComparison
from nlqn.smooth.descents import Descents
from nlqn.smooth.finish import Polish
from nlqn.smooth.refinement import Verification
from nlqn.smooth.returns import WatchedDescents
from nlqn.smooth.scaling import prepare
from nlqn.smooth.stopping import Agreement


class Smooth(Kind):
    """A run on exact values, with no constraints but bounds."""

    def parts(self, setting: Setting) -> Parts:
        return smooth_parts(setting, self._bfgs)

    def _bfgs(self, state: SearchState, start: Start, scales: Array) -> Descent:
        return Bfgs(state.oracle, start, scales, state.options.tol)


def smooth_parts(setting: Setting, method: Callable[[SearchState, Start, Array], Descent]) -> Parts:
    comparison = ValueComparison()
    oracle = Oracle(setting.driver.best, setting.source, setting.hints.scales)
    state = SearchState(setting, oracle, comparison)
    checks = FunctionChecks(state, comparison, for_noise=True)
    descents, moves = Descents(state, partial(method, state), checks.gradient), Portfolio(state)
    if not state.constraints:
        descents = WatchedDescents(state, partial(method, state), checks.gradient)
        moves.is_rugged = descents.is_rugged
    finish, refinement = Polish(state, descents, checks), Verification(state, descents)
    start, stop = partial(prepare, state), Agreement(state, finish)
    return Parts(state, start, descents.descend, refinement, moves, stop, finish, checks)

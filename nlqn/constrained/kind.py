"""The parts of a run under constraints: those of a plain one, with SQP for BFGS."""

from nlqn.constrained.region import Region
from nlqn.constrained.sqp import Sqp
from nlqn.constrained.system import System
from nlqn.core.space import Array
from nlqn.search.descent import Descent, Start
from nlqn.search.kind import Kind, Parts
from nlqn.search.state import SearchState, Setting
from nlqn.smooth.kind import smooth_parts


class Constrained(Kind):
    """A run on exact values, under constraints."""

    def __init__(self, constraints: System) -> None:
        self._constraints = constraints

    def parts(self, setting: Setting) -> Parts:
        return smooth_parts(setting, self._sqp)

    def _sqp(self, state: SearchState, start: Start, _: Array) -> Descent:
        """It keeps the scales by which feasibility is judged."""
        region = Region(state.space, self._constraints, state.scales.now)
        return Sqp(state.oracle, start, region, state.options.tol)

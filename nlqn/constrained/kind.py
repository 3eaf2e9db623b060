"""A run under constraints: the parts of a plain one, with SQP for BFGS, and the feasible set."""

import copy

import numpy as np

from nlqn.constrained.jacobian import beside
from nlqn.constrained.region import Region
from nlqn.constrained.sqp import Sqp
from nlqn.constrained.system import System
from nlqn.core.checkpoint.identity import digest
from nlqn.core.space import Array
from nlqn.search.descent import Descent, Start
from nlqn.search.kind import Kind, Parts
from nlqn.search.state import SearchState, Setting
from nlqn.smooth.kind import smooth_parts

MOST_VARIABLES = 2000  # A limit of size, as the QPs are dense.


class Constrained(Kind):
    """A run on exact values, under constraints."""

    def __init__(self, constraints: System) -> None:
        self._constraints = constraints

    def parts(self, setting: Setting) -> Parts:
        return smooth_parts(setting, self._sqp)

    def _sqp(self, state: SearchState, start: Start, _: Array) -> Descent:
        """SQP keeps the search's current scales, since feasibility is judged by them."""
        region = Region(state.space, self._constraints, state.scales.now)
        return Sqp(state.oracle, start, region, state.options.tol)


class FeasibleSet(System):
    """The system, with the steps and reports that `nlqn.core.constraints` asks for."""

    def project(self, point: Array, scales: Array, hessian: Array | None = None) -> Array:
        return Region(self.space, self, scales).project(point, hessian=hessian)[0]

    def linearize_watched(self, scales: Array) -> None:
        if self.watched_values is not None and not self.known_slopes(self.watched):
            self.slopes(self.watched, self.watched_values, scales)

    def projected_gradient(self, gradient: Array, scales: Array) -> Array:
        x, values = self.watched, self.watched_values
        if values is None or (slopes := self.known_slopes(x)) is None:
            return np.full(len(x), np.nan)
        return Region(self.space, self, scales).projected_slope(x, values, slopes, gradient)

    def calls(self) -> dict[str, list[int]]:
        nfev, njev = zip(*((caller.nfev, caller.njev) for caller in self.callers), strict=True)
        return {"constr_nfev": list(nfev), "constr_njev": list(njev)}

    def identity(self, scales: Array) -> dict[str, str]:
        """Hash the values at x₀ and beside it, as different constraints often agree at x₀."""
        found = {"constraints": digest(self.lower, self.upper, *_rounded(self.at_start))}
        if self.space.n:
            aside = beside(self.space, self.space.start, scales)
            # The copies keep these calls uncounted.
            values = np.concatenate([copy.copy(caller).values(aside) for caller in self.callers])
            found["constraints near x0"] = digest(*_rounded(values))
        return found


def _rounded(values: Array) -> list[str]:
    return [f"{value:.5e}" for value in values]

"""Chooses the kind of descent, runs it, and gives it up once it cannot set a record."""

import math

import numpy as np

from nlqn import tuning
from nlqn.constrained.region import Region
from nlqn.constrained.sqp import Sqp
from nlqn.constrained.system import Constraints
from nlqn.core.oracle import Oracle
from nlqn.core.requests import Steps
from nlqn.fitting.levenberg import Levenberg
from nlqn.fitting.oracle import FitOracle
from nlqn.search.archive import Archive
from nlqn.search.descent import Descent, GiveUp, Start, State
from nlqn.search.scales import Scales
from nlqn.smooth.bfgs import Bfgs
from nlqn.smooth.gradient_check import GradientCheck
from nlqn.smooth.noise_check import NoiseCheck

MOST_ITERATIONS = 2000  # In one turn.


class Descents:
    def __init__(
        self,
        oracle: Oracle,
        constraints: Constraints | None,
        scales: Scales,
        archive: Archive,
        tol: float | None,
        rng: np.random.Generator,
    ) -> None:
        self.oracle, self.constraints, self.scales = oracle, constraints, scales
        self.archive, self._tol = archive, tol
        self.noise_check = NoiseCheck()
        self.gradient_check = GradientCheck(oracle, self.noise_check, rng)
        self.running: list[Descent] = []

    def region(self) -> Region | None:
        if self.constraints is None:
            return None
        return Region(self.oracle.space, self.constraints, self.scales.now)

    def new(self, start: Start) -> Descent:
        scales = self.scales.at(start.x) if start.scales is None else start.scales
        if isinstance(self.oracle, FitOracle):
            return Levenberg(self.oracle, start, scales)
        if region := self.region():
            return Sqp(self.oracle, start, region, self._tol)
        return Bfgs(self.oracle, start, scales, self._tol)

    def descend(self, start: Start) -> Steps[Descent]:
        def is_astray(descent: Descent) -> bool:
            """A valley may fall for ever, towards where the user's function is slow or invalid."""
            if not ((incumbent := self.archive.incumbent) and self._cannot_improve(descent)):
                return False
            away = np.abs(descent.x - incumbent.x) - np.abs(start.x - incumbent.x)
            return bool((away > tuning.MOST_DISTANCE * self.scales.now).any())

        return self.carry_on(
            self.new(start), is_astray if start.is_thorough else self._cannot_improve
        )

    def carry_on(self, descent: Descent, give_up: GiveUp | None = None) -> Steps[Descent]:
        """Run for one turn, so that a crawl cannot take the whole budget."""
        iterations = min(tuning.TURN * (len(descent.x) + 1), MOST_ITERATIONS)
        crawl = descent.iterations + min(iterations, tuning.SLOW * (len(descent.x) + 5))
        self.running.append(descent)
        yield from descent.run(iterations, give_up)
        self.running.remove(descent)
        has_stalled = descent.state is State.STALLED and descent.value < math.inf
        if has_stalled or descent.iterations >= crawl:  # As a wrong gradient would make it.
            yield from self.gradient_check.after_failure(descent.x, self.scales.now)
        return descent

    def _cannot_improve(self, descent: Descent) -> bool:
        height = descent.feasible_value - self.archive.level
        return descent.iterations > 0 and descent.optimistic_decrease < height < math.inf

"""What the moves share: the scales, the minima, and the record since the last restart."""

import math
from collections import deque
from collections.abc import Collection

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.consensus import Consensus
from nlqn.adaptive.minima import Ends, Minima
from nlqn.adaptive.scales import GUARD, Hints, measure_scales
from nlqn.driver.steps import VALUE, Steps
from nlqn.inputs.constraints.feasible import Region
from nlqn.inputs.constraints.system import Constraints
from nlqn.inputs.space import Array, Mask
from nlqn.local.descent import Descent, Enough, State
from nlqn.local.gradient_check import Suspicion
from nlqn.local.metric import Metric
from nlqn.local.oracle import Oracle
from nlqn.local.sqp import ConstrainedDescent

FIRST_STEP = 0.1  # In units of the scales.
OPTIMISM = 30.0  # A descent may still gain this many times what its model predicts.
WIDE_BASIN, TRAVEL_MEMORY = 0.15, 30  # In units of the scales, and in descents.
BASE_ITERATIONS, ITERATIONS_PER_VARIABLE, MOST_ITERATIONS = 100, 20, 2000  # For one turn.


class Search:
    def __init__(
        self,
        oracle: Oracle,
        hints: Hints,
        constraints: Constraints | None,
        rng: np.random.Generator,
        tol: float | None,
        without: Collection[str],
    ) -> None:
        self.oracle, self.space, self.hints, self.rng = oracle, oracle.space, hints, rng
        self.constraints, self.without, self._tol = constraints, without, tol
        self.scales = self.first_scales = hints.scales
        self.minima, self.suspicion = Minima(), Suspicion(oracle, rng)
        self.consensus = Consensus(self.minima)
        self.ends = Ends(self.space.n)
        nowhere = self.new_descent(self.space.start, FIRST_STEP)
        nowhere.value, nowhere.state = math.inf, State.STALLED
        self._nowhere = nowhere
        self.best = nowhere  # Of the whole run.
        self.record = nowhere  # The lowest since the last restart.
        self.current = nowhere  # Where hops start.
        self.running: list[Descent] = []
        self.heat = 0.0  # From 0 after a record to 1 at a restart.
        self.ruggedness = 0.5  # From 0 where basins are wide to 1 where they are narrow.
        self._narrowness: deque[float] = deque(maxlen=TRAVEL_MEMORY)
        self.carries_curvature = False
        self.restarts = 0
        self._nearly_feasible = math.inf  # The lowest end that only rounding keeps from ctol.
        self.iterations = min(
            BASE_ITERATIONS + ITERATIONS_PER_VARIABLE * self.space.n, MOST_ITERATIONS
        )

    @property
    def boxed(self) -> Mask:
        """Marks the variables whose bounds are a region to search, and not a guard."""
        return self.hints.widths <= GUARD * self.first_scales

    def open(self, x: Array) -> Steps[None]:
        """Measure the scales at the start, and descend from there."""
        value, gradient = yield x, VALUE
        if value < math.inf:
            if gradient is None and not self.oracle.is_costly:
                gradient = yield from self.oracle.gradient(x, value)
            scales = yield from measure_scales(self.oracle, self.hints, x, value, gradient)
            self.scales = self.first_scales = scales
        if self.constraints is not None:
            self.constraints.measure(x, self.scales)
        first = yield from self.descend(x, FIRST_STEP, known=(value, gradient))
        # Curvature from another basin misleads, and pays only where it is slow to learn.
        self.carries_curvature = first.iterations > 3 * len(x) + 20 and "carry" not in self.without
        self.note_travel(x, first)

    def note_travel(self, start: Array, descent: Descent) -> None:
        """A descent from a random point goes far where basins are wide."""
        if descent.value < math.inf:
            travel = dnrm2((descent.x - start) / self.scales) / math.sqrt(len(start))
            self._narrowness.append(1 / (1 + min(travel / WIDE_BASIN, 100) ** 4))
            self.ruggedness = sum(self._narrowness) / len(self._narrowness)

    def restart(self) -> None:
        self.record = self.current = self._nowhere
        self.restarts += 1

    def new_descent(self, x: Array, length: float, metric: Metric | None = None) -> Descent:
        if self.constraints is None:
            glides = "glide" not in self.without
            return Descent(self.oracle, x, self.scales, length, self._tol, metric, glides)
        return ConstrainedDescent(self.oracle, x, self.region(), length, self._tol)

    def region(self) -> Region:
        assert self.constraints is not None
        return Region(self.space, self.constraints, self.scales)

    def screen(self, points: Array) -> Steps[tuple[Array, Array, Array | None]]:
        """Return candidates moved onto the constraints, their values, and any gradients."""
        if self.constraints is not None:
            region = self.region()
            points = np.array([region.project(x)[0] for x in points])
        return points, *(yield points, VALUE)

    def descend(
        self,
        x: Array,
        length: float,
        enough: Enough | None = None,
        known: tuple[float, Array | None] | None = None,
        metric: Metric | None = None,
    ) -> Steps[Descent]:
        """`known` is the value at x, with the gradient if it came too."""
        descent = self.new_descent(x, length, metric)
        if known is not None:
            descent.value, descent.gradient = known
        yield from self.carry_on(descent, enough, is_new=True)
        if descent.state is State.STALLED and descent.value < math.inf:
            yield from self.suspicion.after_failure(descent.x, self.scales)
        return descent

    def carry_on(
        self, descent: Descent, enough: Enough | None = None, is_new: bool = False
    ) -> Steps[None]:
        self.running.append(descent)
        last = descent.iterations + self.iterations
        yield from descent.run(self.iterations, enough)
        self.running.remove(descent)
        if is_new:
            self.minima.note_fall(descent.first_value - descent.value)
            self.ends.add(descent.x, descent.standing, self.scales)
        if self.is_minimum(descent):
            self.minima.add(descent.x, descent.value, self.scales, is_new, descent.blur)
        self.enter(descent)
        if descent.iterations >= last:  # A wrong gradient can make a descent crawl.
            yield from self.suspicion.after_failure(descent.x, self.scales)

    def is_minimum(self, descent: Descent) -> bool:
        """The one test behind the listed minima, the result's message and the early stops."""
        # A start where the gradient vanishes may be a maximum, or a plateau.
        is_tested = descent.iterations > 0 or descent.is_reviewed
        has_converged = descent.state is State.CONVERGED and descent.standing < math.inf
        return has_converged and is_tested and not self.is_at_horizon(descent.x)

    def enter(self, descent: Descent) -> None:
        if descent.is_off_by_rounding:
            self._nearly_feasible = min(self._nearly_feasible, descent.value + descent.blur)
        if descent.standing < self.record.standing:
            self.record = self.current = descent
        if descent.standing < self.best.standing:
            self.best = descent

    def is_beaten_but_for_rounding(self, value: float) -> bool:
        return self.minima.is_lower(self._nearly_feasible, value)

    def is_hopeless(self, descent: Descent, optimism: float = OPTIMISM) -> bool:
        return descent.value - optimism * descent.gain > self.record.standing

    def is_at_horizon(self, x: Array) -> bool:
        return bool(np.abs(x - self.space.start).max() >= 0.999 * self.space.horizon)

"""All constraints as one function, and the one test of what is feasible."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlqn.constrained.calls import Caller, excess
from nlqn.constrained.forms import Constraint
from nlqn.constrained.jacobian import ASIDE, Differentiator, Precision, measure_precision, uneven
from nlqn.core.failures import Failures
from nlqn.core.space import EPS, Array, Space

# Set by judgement.
MARGIN = 10.0  # The factor by which a relative distance may exceed ctol, and a violation the noise.
NOISE_WIDTH = 3.0  # The noise reaches this many standard deviations.
NEAR = 1e-6  # A Jacobian is reused within this many scales of its point.
NUDGE = 1e-3  # A relative change of x, which shows how steep a row is.
SINGLE_ROUNDING = 2.0**-25  # From the 24 bits of single precision.


@dataclass(frozen=True)
class Slopes:
    """The constraints' Jacobian at one point, with each row's noise and tolerance."""

    point: Array
    jacobian: Array
    error: float  # The error of the Jacobian's rows, as a fraction of their length.
    noise: Array
    tolerances: Array

    def admits(self, excess: Array) -> bool:
        return bool((excess <= self.tolerances).all())

    def is_rounding(self, excess: Array) -> bool:
        """Say whether noise explains all that is beyond the tolerances."""
        return bool((excess <= np.maximum(self.tolerances, MARGIN * self.noise)).all())


class System:
    """All constraints together. Their calls are outside the budget, so they need no requests.

    A row may be off by ctol, and by no more than a small relative change of x would mend. The
    second rule is the same in every unit.
    """

    def __init__(
        self, parts: list[Constraint], space: Space, ctol: float, as_caller: Callable[..., Any]
    ) -> None:
        self.callers = callers = [Caller(part, space, as_caller) for part in parts]
        self.ctol, self.space = ctol, space
        self.lower = np.concatenate([caller.lower for caller in callers])
        self.upper = np.concatenate([caller.upper for caller in callers])
        self.at_start = np.concatenate([caller.at_start for caller in callers])
        self._sizes = [caller.size for caller in callers]
        self.begin()

    def begin(self) -> None:
        """Forget what an earlier search has measured."""
        self._last = self.space.start.tobytes(), self.at_start
        self._scales: Array | None = None
        self._latest: Slopes | None = None
        self._at_watched: Slopes | None = None
        self.watched = self.space.start
        self.watched_values: Array | None = None
        self._use([Precision()] * len(self.callers))
        self.report_to(lambda: None, Failures(self.space))

    def report_to(self, check_time: Callable[[], None], failures: Failures) -> None:
        for caller in self.callers:
            caller.check_time, caller.failures = check_time, failures

    def measure(self, point: Array, scales: Array) -> None:
        parts = zip(self.callers, self._split(self.values(point)), self._precisions, strict=True)
        found = [measure_precision(c, self.space, point, own, scales, old) for c, own, old in parts]
        self._use(found)
        self._scales, self._latest, self._at_watched = scales, None, None

    def values(self, point: Array) -> Array:
        if (key := point.tobytes()) != self._last[0]:
            self._last = key, np.concatenate([caller.values(point) for caller in self.callers])
        return self._last[1]

    def excess(self, values: Array) -> Array:
        return excess(values, self.lower, self.upper)

    def violation(self, point: Array) -> float:
        return float(self.excess(self.values(point)).max(initial=0))

    def is_feasible(self, point: Array) -> bool:
        off = self.excess(values := self.values(point))
        if not self.space.n or not 0 < off.max(initial=0) <= self.ctol:
            return bool(off.max(initial=0) <= self.ctol)
        # Before the scales are measured, x's own size is the only known length.
        if self._scales is None:
            nudged = self.space.reflect(point * (1 + NUDGE * uneven(len(point))))
            moved = np.concatenate([caller.untimed_values(nudged) for caller in self.callers])
            return not (off > MARGIN * self.ctol * np.abs(moved - values) / NUDGE).any()
        slopes = self.known_slopes(point) or self.slopes(point, values, self._scales)
        return slopes.admits(off)

    def slopes(self, point: Array, values: Array, scales: Array) -> Slopes:
        for known in (self._latest, self._at_watched):
            if known and np.array_equal(known.point, point):
                return known
        parts = zip(self._parts, self._split(values), strict=True)
        blocks = [part.jacobian(point, own, scales) for part, own in parts]
        error = max(part.error(block) for part, block in zip(self._parts, blocks, strict=True))
        jacobian = np.concatenate(blocks)
        jacobian[~np.isfinite(jacobian)] = 0

        sizes, steepness = np.abs(point), np.abs(jacobian)
        rounding = EPS * (steepness @ sizes + np.where(np.isfinite(values), np.abs(values), 0))
        noise = np.maximum(self._noise * np.hypot.reduce(jacobian * scales, axis=1), rounding)
        # Rounding grows with x, which may have been next to 0 where the noise was measured.
        travel = steepness @ np.abs(point - self.space.start)
        noise = np.maximum(noise, np.minimum(self._noise / ASIDE**2, SINGLE_ROUNDING) * travel)
        reach = MARGIN * self.ctol * np.minimum(sizes, scales)
        relative = np.maximum(steepness @ reach, NOISE_WIDTH * noise)
        tolerances = np.minimum(np.maximum(relative, self._floors), self.ctol)
        self._latest = Slopes(point.copy(), jacobian, error, noise, tolerances)
        self._at_watched = self.known_slopes(self.watched)
        return self._latest

    def watch(self, point: Array) -> None:
        self.watched, self.watched_values = point, self.values(point)
        self._at_watched = self.known_slopes(point)

    def known_slopes(self, point: Array) -> Slopes | None:
        reach = 0.0 if self._scales is None else NEAR * self._scales
        known = filter(None, (self._latest, self._at_watched))
        return next((s for s in known if (np.abs(s.point - point) <= reach).all()), None)

    def _split(self, values: Array) -> list[Array]:
        return np.split(values, np.cumsum(self._sizes)[:-1])

    def _use(self, precisions: list[Precision]) -> None:
        self._precisions = precisions
        has_equalities = bool((self.lower == self.upper).sum() > 1)
        pairs = zip(self.callers, precisions, strict=True)
        self._parts = [Differentiator(c, self.space, p, has_equalities) for c, p in pairs]
        sized = zip(precisions, self._sizes, strict=True)
        self._floors = np.concatenate([np.broadcast_to(p.floors, n) for p, n in sized])
        self._noise = np.repeat([p.noise * p.stretch for p in precisions], self._sizes)

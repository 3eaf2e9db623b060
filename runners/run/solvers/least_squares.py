"""SciPy's `least_squares`, from x₀ and then from uniform points in the start box."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from problems.base import Array
from runners.run.counter import Counted, RunOver
from runners.run.instance import Start

WIDE = 1e3  # A positive box whose ends are this factor apart.


class NotFinite(Exception):
    """SciPy cannot go on from there."""


class Logarithmic:
    """The problem as a careful user poses it: a parameter with a wide box by its logarithm."""

    def __init__(self, counter: Counted, start: Start) -> None:
        self._counter, (low, high) = counter, start.box
        self._is_log = (low > 0) & (high >= WIDE * low)
        self._bounds = np.outer([-np.inf, np.inf], np.ones(len(low)))
        if start.bounds is not None:
            self._bounds = start.bounds
        x0, box, bounds = map(self._logarithm, (start.x0, start.box, self._bounds))
        self.start = replace(start, x0=x0, box=box, bounds=bounds)

    def value(self, u: Array) -> float:
        return float(self._counter.value(self._plain(u)))

    def residuals(self, u: Array) -> Array:
        return self._counter.residuals(self._plain(u))

    def jacobian(self, u: Array) -> Array:
        return self._counter.jacobian(x := self._plain(u)) * np.where(self._is_log, x, 1)

    @np.errstate(all="ignore")
    def _logarithm(self, x: Array) -> Array:
        return np.where(self._is_log, np.log(np.maximum(x, 0)), x)

    @np.errstate(all="ignore")
    def _plain(self, u: Array) -> Array:
        return np.where(self._is_log, np.exp(u).clip(*self._bounds), u)


def solve(counter: Counted, start: Start, rng: np.random.Generator, **options: Any) -> str:
    problem = Logarithmic(counter, start)
    x = problem.start.x0
    while True:
        fit_locally(problem, x, **options)
        x = rng.uniform(problem.start.box[0], problem.start.box[1])


def fit_locally(problem: Logarithmic, x: Array, local: str, scale: str, **limits: float) -> None:
    """SciPy refuses equal bounds, so it sees the free variables only."""
    start = problem.start
    free, is_first = start.box[0] < start.box[1], True

    def full(point: Array) -> Array:
        filled = x.copy()
        filled[free] = point
        return filled

    def residuals(point: Array) -> Array:
        nonlocal is_first
        found = problem.residuals(full(point))
        if is_first and not np.isfinite(found @ found):
            raise NotFinite
        is_first = False
        return found

    def jacobian(point: Array) -> Array:
        if not np.isfinite(np.square(found := problem.jacobian(full(point))[:, free]).sum()):
            raise NotFinite
        return found

    if not free.any():
        problem.residuals(x)
        raise RunOver
    bounds = (-np.inf, np.inf) if start.bounds is None else start.bounds[:, free]
    x_scale = "jac" if scale == "jac" else (start.box[1] - start.box[0])[free]
    with contextlib.suppress(NotFinite, np.linalg.LinAlgError):
        least_squares(residuals, x[free], jacobian, bounds, local, x_scale=x_scale, **limits)

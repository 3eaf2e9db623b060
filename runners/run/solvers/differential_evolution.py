"""SciPy's differential evolution in the start box, then a local fit, and again."""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import differential_evolution

from problems.base import Array
from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.solvers.least_squares import Logarithmic, fit_locally


def solve(
    counter: Counted, start: Start, rng: Generator, popsize: int, generations: int, **local: Any
) -> str:
    problem = Logarithmic(counter, start)

    def value(x: Array) -> float:
        return float(np.fmin(problem.value(x), np.inf))  # NaN would never be replaced.

    # SciPy rescales x0 and then checks it, which a point on a bound can fail.
    box = problem.start.finite_box()
    margin = 1e-9 * (box[1] - box[0])
    x0: Array | None = problem.start.x0.clip(box[0] + margin, box[1] - margin)
    while True:
        best = differential_evolution(
            value, box.T, maxiter=generations, popsize=popsize, polish=False, x0=x0, rng=rng
        )
        fit_locally(problem, best.x.clip(*box), **local)
        x0 = None

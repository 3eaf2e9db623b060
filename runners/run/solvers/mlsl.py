"""NLopt's multi-level single linkage (Rinnooy Kan and Timmer) over its L-BFGS.

It samples at random, since the Sobol variant has the same samples for every seed and restart.
"""

import contextlib
import math
from typing import NoReturn

import nlopt
import numpy as np

from problems.base import Array
from runners.run.counter import Counted, RunOver
from runners.run.instance import Start
from runners.run.solvers.boxed import Boxed


def solve(
    counter: Counted, start: Start, rng: np.random.Generator, population: int, ftol: float
) -> str:
    with Boxed(counter, start) as problem:
        _search(problem, rng, population, ftol)


def _search(problem: Boxed, rng: np.random.Generator, population: int, ftol: float) -> NoReturn:
    def objective(x: Array, gradient: Array) -> float:
        try:
            value = problem.value(x)
            if gradient.size:
                gradient[:] = problem.gradient(x)
        except RunOver:  # It must not unwind through NLopt's C code.
            search.force_stop()
            return math.inf
        return value if math.isfinite(value) else math.inf

    local = nlopt.opt(nlopt.LD_LBFGS, len(x := problem.x0))
    local.set_ftol_rel(ftol)
    # Not the Sobol variant, whose samples are the same for every seed and after every restart.
    search = nlopt.opt(nlopt.G_MLSL, len(x))
    search.set_local_optimizer(local)
    search.set_population(population)
    search.set_lower_bounds(problem.lower)
    search.set_upper_bounds(problem.upper)
    search.set_min_objective(objective)
    nlopt.srand(int(rng.integers(2**31)))
    while True:
        # One failed line search ends the whole of MLSL, so a careful user starts it again.
        with contextlib.suppress(nlopt.ForcedStop, nlopt.RoundoffLimited, nlopt.runtime_error):
            search.optimize(x)
        problem.check()
        x = rng.uniform(problem.lower, problem.upper)

"""NLopt's multi-level single linkage (Rinnooy Kan and Timmer) over its L-BFGS."""

import contextlib
import math

import nlopt
import numpy as np

from problems.base import Array
from runners.run.counter import Counter, RunOver
from runners.run.instance import Start


def solve(
    counter: Counter, start: Start, rng: np.random.Generator, population: int, ftol: float
) -> str:
    def objective(x: Array, gradient: Array) -> float:
        try:
            value = counter.value(x)
            if gradient.size:
                gradient[:] = counter.gradient(x)
        except RunOver:  # It must not unwind through NLopt's C code.
            search.force_stop()
            return math.inf
        return value if math.isfinite(value) else math.inf

    n, (lower, upper), x = len(start.x0), start.finite_box(), start.x0
    local = nlopt.opt(nlopt.LD_LBFGS, n)
    local.set_ftol_rel(ftol)
    # Not the Sobol variant: its first sample is the box's centre, where many minima lie.
    search = nlopt.opt(nlopt.G_MLSL, n)
    search.set_local_optimizer(local)
    search.set_population(population)
    search.set_lower_bounds(lower)
    search.set_upper_bounds(upper)
    search.set_min_objective(objective)
    nlopt.srand(int(rng.integers(2**31)))
    while counter.stop is None:
        # One failed line search ends the whole of MLSL, so a careful user starts it again.
        with contextlib.suppress(nlopt.ForcedStop, nlopt.RoundoffLimited, nlopt.runtime_error):
            search.optimize(x)
        x = rng.uniform(lower, upper)
    return counter.stop

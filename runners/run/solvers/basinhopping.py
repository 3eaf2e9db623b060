"""SciPy's basin hopping over L-BFGS-B with the exact gradient."""

import numpy as np
from scipy.optimize import basinhopping

from runners.run.counter import Counted
from runners.run.instance import Start


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    stepsize: float,
    step_factor: float,
    temperature: float,
    **lbfgsb: float,
) -> str:
    # L-BFGS-B moves a hop that leaves the bounds back onto them.
    local: dict = {"method": "L-BFGS-B", "jac": counter.gradient, "bounds": start.bound_pairs()}
    hops = {"niter": start.budget, "T": temperature, "stepsize": step_factor * stepsize, "rng": rng}
    local["options"] = lbfgsb
    result = basinhopping(counter.value, start.x0, minimizer_kwargs=local, **hops)
    return f"basinhopping: {result.message[0]}"

"""A local method of SciPy's, from x₀ and then from uniform points in the start box.

It is BFGS; L-BFGS-B where there are bounds; and SLSQP where there are constraints.
"""

import warnings

import numpy as np
from scipy.optimize import minimize

from problems.constraints import for_slsqp
from runners.run.counter import Counted
from runners.run.instance import Start

SLSQP_ITERATIONS = 500


def solve(
    counter: Counted, start: Start, rng: np.random.Generator, maxcor: int, ftol: float, gtol: float
) -> str:
    method, options = "BFGS", {"gtol": gtol}
    if counter.constraints:
        method, options = "SLSQP", {"ftol": ftol, "maxiter": SLSQP_ITERATIONS}
    elif start.bounds is not None:
        method, options = "L-BFGS-B", {"maxcor": maxcor, "ftol": ftol, "gtol": gtol}
    x, constraints = start.x0, for_slsqp(counter.constraints, start.x0, counter.ctol)
    given = {"method": method, "bounds": start.bound_pairs(), "constraints": constraints}
    while True:
        with warnings.catch_warnings(action="ignore"):  # Advice on the form of the constraints.
            minimize(counter.value, x, jac=counter.gradient, options=options, **given)
        x = rng.uniform(start.box[0], start.box[1])

"""SciPy's dual annealing over L-BFGS-B with the exact gradient.

It needs a finite box, and gets the start box where the problem has no bounds.
"""

import numpy as np
from scipy.optimize import dual_annealing

from runners.run.counter import Counter
from runners.run.instance import Start


def solve(
    counter: Counter,
    start: Start,
    rng: np.random.Generator,
    initial_temp: float,
    **tolerances: float,
) -> str:
    bounds = start.finite_box().T.tolist()
    # With minimizer_kwargs, SciPy no longer sets the method and the bounds itself.
    local = {"method": "L-BFGS-B", "jac": counter.gradient, "bounds": bounds, "options": tolerances}
    result = dual_annealing(
        counter.value,
        bounds,
        x0=start.x0,
        initial_temp=initial_temp,
        maxiter=start.budget,
        maxfun=start.budget,
        minimizer_kwargs=local,
        rng=rng,
    )
    return f"dual_annealing: {result.message[0]}"

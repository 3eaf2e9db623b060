"""Enhanced scatter search (Egea and others) from the package pyscat, over SciPy's L-BFGS-B.

The package has no default for its population. Ours is that of the first worker of its parallel
variant, and is not tuned.
"""

import logging
import math
import warnings

import numpy as np
import pypesto
import pypesto.optimize
from pyscat import ESSOptimizer
from pyscat.function_evaluator import FunctionEvaluator
from pyscat.refset import RefSet

from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.solvers.boxed import Boxed

# ESSOptimizer has no default size of its reference set. Ours is that of the first worker of
# pyscat's SacessOptimizer, and is not tuned. The samples to choose it from are its default.
SMALLEST_REFSET, DIVERSE_PER_VARIABLE = 5, 10


def solve(
    counter: Counted, start: Start, rng: np.random.Generator, local_every: int, **lbfgsb: float
) -> str:
    """pyscat draws from NumPy's global generator, which the runner has seeded."""
    for name in ("pypesto", "pyscat"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    n = len((boxed := Boxed(counter, start)).x0)
    # pyPESTO deep-copies the objective, and with a bound method it would copy the counter too.
    objective = pypesto.Objective(lambda x: boxed.value(x), lambda x: boxed.gradient(x))
    size = max(SMALLEST_REFSET, math.ceil((1 + math.sqrt(4 * n)) / 2))
    local = pypesto.optimize.ScipyOptimizer("L-BFGS-B", options={"maxfun": start.budget, **lbfgsb})
    with boxed, warnings.catch_warnings(action="ignore"):
        evaluator = FunctionEvaluator(pypesto.Problem(objective, boxed.lower, boxed.upper))
        first = boxed.value(boxed.x0)
        points, values = evaluator.multiple_random(DIVERSE_PER_VARIABLE * n)
        if math.isfinite(first):
            points[0], values[0] = boxed.x0, first
        first_set = RefSet.from_diverse(
            dim=size, x_diverse=points, fx_diverse=values, evaluator=evaluator
        )
        search = ESSOptimizer(
            max_eval=start.budget, dim_refset=size, local_n2=local_every, local_optimizer=local
        )
        search.minimize(refset=first_set)
    return f"pyscat: {search.exit_flag.name}"

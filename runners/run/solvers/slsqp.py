"""SciPy's SLSQP in units of the start box, from x₀ and then from uniform points in that box.

Under constraints it gets what the adaptive variant takes. Each point is first moved to the nearest
feasible one, with free calls of the constraints, and the first gradient sets the value's unit.
"""

import warnings
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

from problems.base import Array
from problems.constraints import for_slsqp, violation
from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.units import Rescaled, in_box_units

PROJECTION_ITERATIONS = 30


def solve(
    counter: Counted, start: Start, rng: np.random.Generator, width: float, **options: float
) -> str:
    problem = in_box_units(counter, start, width)
    x, box = problem.start.x0, problem.start.box
    slsqp = partial(
        minimize,
        method="SLSQP",
        bounds=problem.start.bound_pairs(),
        constraints=for_slsqp(problem.constraints, x, problem.ctol),
        options=options,
    )
    with warnings.catch_warnings(action="ignore"):  # Advice on the form of the constraints.
        while True:
            if problem.constraints:
                _descend_feasibly(problem, slsqp, x, width)
            else:
                slsqp(problem.value, x, jac=problem.gradient)
            x = rng.uniform(box[0], box[1])


def _descend_feasibly(problem: Rescaled, slsqp: partial[Any], x: Array, width: float) -> None:
    options = slsqp.keywords["options"] | {"maxiter": PROJECTION_ITERATIONS}
    has_failed = False  # Where no feasible point is in reach, more tries would only take time.

    def projected(z: Array) -> Array:
        return slsqp(lambda y: ((y - z) @ (y - z) / 2, y - z), z, jac=True, options=options).x

    @_remembered
    def feasible(z: Array) -> Array:
        nonlocal has_failed
        if has_failed or (before := violation(problem.constraints, z)) <= problem.ctol:
            return z
        after = violation(problem.constraints, nearest := projected(z))
        # SLSQP often stalls just outside the tolerance, and gets there when it starts afresh.
        if problem.ctol < after < before:
            after = violation(problem.constraints, nearest := projected(nearest))
        has_failed = not after <= problem.ctol
        return nearest if np.isfinite(nearest).all() else z

    value = _remembered(lambda z: problem.value(feasible(z)))
    gradient = _remembered(lambda z: problem.gradient(feasible(z)))
    value(x := feasible(x))
    length = np.linalg.norm(gradient(x))
    unit = length / width if 0 < length < np.inf else 1.0  # The first step is one side long.
    slsqp(lambda z: value(z) / unit, x, jac=lambda z: gradient(z) / unit)


def _remembered(function: Callable[[Array], Any]) -> Callable[[Array], Any]:
    """A second call at the latest point costs nothing."""
    latest = lru_cache(maxsize=1)(lambda key: function(np.frombuffer(key).copy()))
    return lambda z: latest(z.tobytes())

"""SciPy's dual annealing over L-BFGS-B with the exact gradient."""

from numpy.random import Generator
from scipy.optimize import dual_annealing

from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.solvers.boxed import Boxed


def solve(
    counter: Counted, start: Start, rng: Generator, initial_temp: float, **lbfgsb: float
) -> str:
    with Boxed(counter, start) as problem:
        bounds = list(zip(problem.lower, problem.upper, strict=True))
        # With minimizer_kwargs, SciPy no longer sets the method and the bounds itself.
        local = {"method": "L-BFGS-B", "jac": problem.gradient, "bounds": bounds}
        limits = {"maxiter": start.budget, "maxfun": start.budget}
        given = {"minimizer_kwargs": local | {"options": lbfgsb}, "initial_temp": initial_temp}
        result = dual_annealing(problem.value, bounds, x0=problem.x0, rng=rng, **given, **limits)
    return f"dual_annealing: {result.message[0]}"

"""The constrained problems g01 to g24 of CEC 2006 (Liang and others), from the package pymoo."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint

from problems.base import Array, Function
from problems.public.packages import require

COUNT = 24
STEP = 1e-7  # In box widths. pymoo has values only, so derivatives are central differences.
# The lowest values that SLSQP reaches with exact equalities, where pymoo's differ by over the gap.
# For g14, g15, g17 and g21 it has the competition's, whose equalities may be off by 1e-4.
MINIMA = {
    14: -47.7610909,
    15: 961.7151721,
    17: 8853.5399,
    18: -0.8660254,
    21: 193.7869253,
    22: 236.3703133,
}


def describe(number: Any, dim: int | None) -> dict[str, Any]:
    require("pymoo", "problem=cec2006")
    if number not in range(1, COUNT + 1):
        raise ValueError(f"problem.number must be 1 to {COUNT} for cec2006, not {number!r}")
    problem = _problem(number)
    return {
        "dim": problem.n_var,
        "bounds": np.column_stack((problem.xl, problem.xu)).tolist(),
        "minimum": MINIMA.get(number, float(problem.pareto_front().item())),
        "is_constrained": True,
    }


def build(number: int, dim: int, seed: int) -> Function:
    problem = _problem(number)

    @np.errstate(all="ignore")
    def columns(rows: Array) -> Array:
        """Return the objective, the inequalities and the equalities side by side."""
        return np.hstack(problem.evaluate(rows, return_values_of=["F", "G", "H"]))

    @lru_cache(maxsize=4)
    def at(key: bytes) -> Array:
        return columns(np.frombuffer(key)[None].copy())[0]

    @lru_cache(maxsize=4)
    def slopes(key: bytes) -> Array:
        x, steps = np.frombuffer(key), np.diag(STEP * (problem.xu - problem.xl))
        above, below = np.minimum(x + steps, problem.xu), np.maximum(x - steps, problem.xl)
        rise = np.subtract(*np.split(columns(np.vstack((above, below))), 2))
        return rise.T / (above - below).diagonal()

    def value(x: Array) -> Any:
        return at(x.tobytes())[0] if x.ndim == 1 else columns(x.copy())[:, 0]

    def gradient(x: Array) -> Array:
        return slopes(x.tobytes())[0].copy() if x.ndim == 1 else np.array(list(map(gradient, x)))

    lower = np.repeat([-np.inf, 0], [problem.n_ieq_constr, problem.n_eq_constr])
    constraint = NonlinearConstraint(
        lambda x: at(x.tobytes())[1:].copy(), lower, 0, jac=lambda x: slopes(x.tobytes())[1:].copy()
    )
    return Function(value, gradient, constraints=(constraint,))


@cache
def _problem(number: int) -> Any:
    from pymoo.problems import get_problem

    return get_problem(f"g{number}")

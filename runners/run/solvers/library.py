"""Runs `nlqn.minimize` through its public interface."""

from typing import Any

import numpy as np

import nlqn
from problems.base import Array
from runners.run.counter import Counted
from runners.run.instance import Start


def minimize(counter: Counted, start: Start, rng: np.random.Generator, **options: Any) -> str:
    def fun(columns: Array) -> Any:
        if columns.shape[1] == 1:
            return counter.value(columns[:, 0])
        return counter.values(columns.T)

    def jac(columns: Array) -> Array:
        if columns.shape[1] == 1:
            return counter.gradient(columns[:, 0])[:, None]
        return counter.gradients(columns.T).T

    functions: dict[str, Any] = {"fun": fun, "jac": jac}
    if start.is_noisy and options["variant"] == "adaptive":
        # Joint calls cost the same under either count, so the run can plan its end.
        functions = {"fun": lambda x: (fun(x), jac(x)), "jac": True, "noisy": True}
    result = nlqn.minimize(
        x0=start.x0,
        sigma0=start.stated_sigma0,
        budget=start.budget,
        bounds=start.bound_pairs(),
        constraints=counter.constraints,
        ctol=counter.ctol,
        rng=rng,
        vectorized=True,
        **functions,
        **options,
    )
    counter.recommend(result.x)
    return "budget"

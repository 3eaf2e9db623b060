"""Runs `nlqn.least_squares` through its public interface."""

import numpy as np

import nlqn
from runners.run.counter import Counted
from runners.run.instance import Start


def solve(counter: Counted, start: Start, rng: np.random.Generator) -> str:
    bounds = (-np.inf, np.inf) if start.bounds is None else start.bounds
    x_scale = None if start.stated_sigma0 is None else (start.box[1] - start.box[0]) / 2
    nlqn.least_squares(
        counter.residuals,
        start.x0,
        counter.jacobian,
        bounds,
        x_scale=None if x_scale is None else np.where(x_scale > 0, x_scale, 1.0),
        budget=start.budget,
        rng=rng,
    )
    return "budget"

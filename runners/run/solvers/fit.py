"""Runs `nlqn.least_squares` through its public interface."""

import numpy as np

import nlqn
from runners.run.counter import Counted
from runners.run.instance import Start


def solve(counter: Counted, start: Start, rng: np.random.Generator) -> str:
    """It refuses a start without finite residuals, so it gets another, as its peers do."""
    bounds = (-np.inf, np.inf) if start.bounds is None else start.bounds
    widths, x = (start.box[1] - start.box[0]) / 2, start.x0
    x_scale = None if start.stated_sigma0 is None else np.where(widths > 0, widths, 1.0)
    options: dict = {"x_scale": x_scale, "budget": start.budget, "rng": rng}
    while True:
        try:
            nlqn.least_squares(counter.residuals, x, counter.jacobian, bounds, **options)
            return "budget"
        except ValueError as error:
            if "not finite in the initial point" not in str(error):
                raise
        x = rng.uniform(start.box[0], start.box[1])

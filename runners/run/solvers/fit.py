"""Runs `nlqn.least_squares`, or `nlqn.curve_fit` where the problem has a model and its data."""

import warnings

import numpy as np
from scipy.optimize import OptimizeWarning

import nlqn
from problems.base import Array
from runners.run.counter import Counted
from runners.run.instance import Start


def solve(counter: Counted, start: Start, rng: np.random.Generator) -> str:
    """It refuses a start without finite residuals, so it gets another, as its peers do."""
    bounds = (-np.inf, np.inf) if start.bounds is None else start.bounds
    widths, x = (start.box[1] - start.box[0]) / 2, start.x0
    x_scale = None if start.stated_sigma0 is None else np.where(widths > 0, widths, 1.0)
    options: dict = {"bounds": bounds, "x_scale": x_scale, "budget": start.budget, "rng": rng}
    if start.curve:
        return _fit_curve(counter, start, options)
    while True:
        try:
            nlqn.least_squares(counter.residuals, x, counter.jacobian, **options)
            return "budget"
        except ValueError as error:
            if "not finite in the initial point" not in str(error):
                raise
        x = rng.uniform(start.box[0], start.box[1])


def _fit_curve(counter: Counted, start: Start, options: dict) -> str:
    """The plain call. It gets no Jacobian and nothing from the start box, even if it fails."""
    assert start.curve is not None
    _, x, y, sigma, has_guess = start.curve

    def model(_: object, *parameters: float) -> Array:
        return y + sigma * counter.residuals(np.array(parameters))

    # Without a guess, `curve_fit` counts the parameters in the model's signature.
    vars(model)["__wrapped__"] = start.curve.model
    try:
        with warnings.catch_warnings(action="ignore", category=OptimizeWarning):
            nlqn.curve_fit(model, x, y, start.x0 if has_guess else None, sigma, **options)
    except ValueError as error:
        if "not finite in the initial point" not in str(error):
            raise
        return "the start is not finite"
    return "budget"

"""A numerical check of a user's gradient, before a sweep spends time on it."""

from typing import Any

import numpy as np

from problems.base import Array, Function
from runners.errors import UserError, one_line
from runners.run.instance import limits, plain_function
from runners.run.user_files import isolated

POINTS = 3
ATTEMPTS = 30  # The function may be undefined in part of the box.
MAX_COORDINATES = 20
STEPS = (1e-6, 1e-8, 1e-4, 1e-3, 1e-10)  # In box widths. One that agrees is enough.
RELATIVE_TOLERANCE = 1e-2  # Loose enough for single precision.
NORM_TOLERANCE = 1e-5


def check_gradient(problem: dict[str, Any]) -> None:
    function = plain_function(problem)
    low, high = limits(problem["box"], problem["dim"])
    rng = np.random.default_rng(0)
    checked = 0
    try:
        with np.errstate(all="ignore"), isolated({"problem": problem}, {}):
            for _ in range(ATTEMPTS):
                x = low + rng.uniform(0.05, 0.95, len(low)) * (high - low)
                if checked < POINTS and np.isfinite(function.value(x)):
                    _check_point(function, x, high - low, rng)
                    checked += 1
    except UserError as error:
        raise UserError(f"problem.jac={problem['jac']} {error}") from None
    except (Exception, SystemExit) as error:
        raise UserError(f"{problem['file']} fails the gradient check: {one_line(error)}") from None
    if not checked:
        raise UserError(f"problem.fun is not finite at any of {ATTEMPTS} points in problem.box")


def _check_point(function: Function, x: Array, widths: Array, rng: np.random.Generator) -> None:
    gradient = function.gradient(x)
    if gradient.shape != x.shape:
        raise UserError(f"returns shape {gradient.shape}, not {x.shape}")
    floor = NORM_TOLERANCE * np.abs(gradient * widths).max() / widths
    for i in rng.permutation(np.flatnonzero(widths))[:MAX_COORDINATES]:
        estimates = []
        for step in STEPS:
            offset = np.zeros_like(x)
            offset[i] = step * widths[i]
            rise = function.value(x + offset) - function.value(x - offset)
            estimates.append(rise / (2 * offset[i]))
            tolerance = RELATIVE_TOLERANCE * abs(gradient[i]) + floor[i]
            is_rounding = rise == 0 and step < STEPS[0]
            if abs(estimates[-1] - gradient[i]) <= tolerance and not is_rounding:
                break
        else:
            raise UserError(
                f"is not the gradient: component {i} is {gradient[i]:.6g} where differences give "
                f"{estimates[0]:.6g} (problem.check_gradient=false skips this check)"
            )

"""SciPy's `least_squares`, from x₀ and then from uniform points in the start box."""

import contextlib
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from problems.base import Array
from runners.run.counter import Counted, RunOver
from runners.run.instance import Start


class NotFinite(Exception):
    """SciPy cannot go on from there."""


def solve(counter: Counted, start: Start, rng: np.random.Generator, **options: Any) -> str:
    x = start.x0
    while True:
        fit_locally(counter, start, x, **options)
        x = rng.uniform(start.box[0], start.box[1])


def fit_locally(
    counter: Counted, start: Start, x: Array, local: str, scale: str, **limits: float
) -> None:
    """SciPy refuses equal bounds, so it sees the free variables only."""
    free, is_first = start.box[0] < start.box[1], True

    def full(point: Array) -> Array:
        filled = x.copy()
        filled[free] = point
        return filled

    def residuals(point: Array) -> Array:
        nonlocal is_first
        found = counter.residuals(full(point))
        if is_first and not np.isfinite(found @ found):
            raise NotFinite
        is_first = False
        return found

    def jacobian(point: Array) -> Array:
        if not np.isfinite(np.square(found := counter.jacobian(full(point))[:, free]).sum()):
            raise NotFinite
        return found

    if not free.any():
        counter.residuals(x)
        raise RunOver
    bounds = (-np.inf, np.inf) if start.bounds is None else start.bounds[:, free]
    x_scale = "jac" if scale == "jac" else (start.box[1] - start.box[0])[free]
    with contextlib.suppress(NotFinite, np.linalg.LinAlgError):
        least_squares(residuals, x[free], jacobian, bounds, local, x_scale=x_scale, **limits)

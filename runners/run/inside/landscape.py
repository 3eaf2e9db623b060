"""A function of two variables on a grid, around a run's whole path and around its end."""

import contextlib
import math
from typing import Any

import numpy as np

from problems.base import Array
from problems.catalog import FUNCTIONS
from runners.run.instance import build_function, limits

LEAST_SIDE, MOST_SIDE = 16, 250  # Points along one side of a grid.
MARGIN = 1.15
CLOSEST, WIDEST = 0.01, 0.25  # The close view's width over that of the whole.


def landscapes(config: dict[str, Any], seed: int, path: Array, end: Array) -> list[tuple]:
    """Return each view's grid lines and values. The budget sizes the grids of a slow function."""
    problem = config["problem"]
    function, side = build_function(problem, seed), MOST_SIDE
    if problem["function"] not in FUNCTIONS:
        side = int(np.clip(math.sqrt(config["budget"] / 2), LEAST_SIDE, MOST_SIDE))
    marks = np.vstack([path, end, end if function.minimizer is None else function.minimizer])
    low, high = marks.min(axis=0), marks.max(axis=0)
    box = limits(problem["box"], 2)
    # Each variable is measured in its side of the start box, as the two may have other units.
    units = np.where(box[0] < box[1], box[1] - box[0], 1.0)
    reach = MARGIN * ((high - low) / units).max() / 2 or 0.5
    typical = np.median(np.abs((np.unique(path, axis=0) - end) / units).max(axis=1))
    close = np.clip(2 * typical, CLOSEST * reach, WIDEST * reach)

    views, bounds = [], limits(problem["bounds"] or [None, None], 2)
    for centre, half in (((low + high) / 2, reach), (end, close)):
        lower, upper = np.clip([centre - half * units, centre + half * units], *bounds)
        first, second = np.linspace(lower, upper, side).T
        values = np.full((side, side), np.nan)
        for row, height in zip(values, second, strict=True):
            with contextlib.suppress(Exception):  # A function may be undefined off the run's path.
                row[:] = function.value(np.column_stack([first, np.full(side, height)]))
        views.append((first, second, values))
    return views

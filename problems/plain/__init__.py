"""Fits as people call them: with no box, a poor guess or none, and no Jacobian.

The seed draws the truth and the noise. Solvers that need a box get one that holds the truth.
"""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from problems.base import Array, Function, sum_of_squares
from problems.plain.families import FAMILIES
from problems.plain.held_out import HELD_OUT

RECIPES = FAMILIES | HELD_OUT
STEP = 1e-7  # Of a difference, relative to the parameter or to its side of the box if that is less.


def describe(which: Any, dim: int | None) -> dict[str, Any]:
    if which not in RECIPES:
        raise ValueError(f"problem.which must be one of {', '.join(RECIPES)}; not {which!r}")
    recipe = RECIPES[which]
    n = len(recipe.typical)
    return {
        "dim": n,
        "minimum": float(recipe.x.shape[-1] - n),
        "group": which.partition("/")[0] + " (held out)" * (which in HELD_OUT),
        "x0": [1.0] * n if recipe.p0 is None else list(recipe.p0),  # SciPy's default is 1.
        "box": recipe.box().T.tolist(),
        "bounds": list(recipe.bounds),
    }


def build(which: str, dim: int, seed: int) -> Function:
    """The residuals are in units of their standard deviation at the best fit that is known."""
    recipe = RECIPES[which]
    with np.errstate(all="ignore"):
        curve, best = recipe.draw(np.random.default_rng([zlib.crc32(which.encode()), seed]))
    freedom, sides = len(curve.y) - dim, np.ptp(recipe.box(), axis=0)
    deviation = np.linalg.norm(curve.residuals(best)) / np.sqrt(freedom)
    curve = curve._replace(sigma=deviation * curve.sigma)

    def jacobian(x: Array) -> Array:
        points = x + np.diag(STEP * np.minimum(np.where(x, np.abs(x), np.inf), sides))
        changes = np.array([*map(curve.residuals, points)]) - curve.residuals(x)
        return changes.T / (points.diagonal() - x)

    return replace(sum_of_squares(curve.residuals, jacobian, freedom, best), curve=curve)

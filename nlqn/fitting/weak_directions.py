"""Differences along the directions in which a Jacobian's columns nearly cancel.

A rate and a phase do that on an axis of dates. No step along an axis can tell them apart.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.space import Array, Space
from nlqn.fitting.linear import triangular_factor, unit_spectrum

# By judgement.
WEAK = 1e4  # A singular value within this factor of its error is measured again.
LEAST_ERROR = 1e-12  # Rounding allows no smaller relative error.
LONGEST_STEP = 1e-3  # The longest step, relative to a variable's size.
MOST_LEAK = 1e-3  # An error in the direction may move the residuals by this share of their length.
ROUNDS = 3  # Each round knows the directions better, and so can take longer steps.
# The two steps are uneven, so that their rounding errors cannot agree.
SIDES = np.array([[1.0], [-0.7]])


class Site(NamedTuple):
    """The point at which a Jacobian is measured."""

    at: Callable[[Array], Array]  # It returns the residuals at other points, from rows to rows.
    x: Array
    residuals: Array


def resolve(space: Space, site: Site, columns: Array, errors: Array, sizes: Array) -> Array:
    """Mend the columns, which are rows here, by Broyden's update. Return their new errors."""
    (at, x, residuals), norms = site, np.hypot.reduce(columns, axis=1)
    for _ in range(ROUNDS):
        if (spectrum := unit_spectrum(triangular_factor(columns.T), norms)) is None:
            break
        roots, directions = spectrum
        doubts, worst = np.abs(directions) @ errors, 0.0
        is_weak = (roots < WEAK * doubts) & (doubts > LEAST_ERROR)
        for direction, doubt in zip(directions[is_weak], doubts[is_weak], strict=True):
            longest = LONGEST_STEP * (sizes * norms / np.abs(direction)).min()
            steps = SIDES * min(longest, MOST_LEAK * dnrm2(residuals) / doubt)
            points = x + steps * direction / norms
            if not steps.all() or (space.clip(points) != points).any():
                return errors
            ahead, behind = (at(points) - residuals - (points - x) @ columns) / steps
            if not (error := dnrm2(ahead - behind) + doubt**2) < doubt / 2:
                return errors
            # This mean of the two sides cancels the curvature.
            middle = ahead - (ahead - behind) / (1 - SIDES[1])
            columns += np.outer(direction * norms, middle)
            worst = max(worst, error)
        if not worst:
            break
        errors = np.minimum(errors, worst)
    return errors

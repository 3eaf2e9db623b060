"""Hops along the directions that the data hold loosely."""

import math

import numpy as np

from nlqn.core.requests import Steps
from nlqn.fitting import tuning
from nlqn.search.descent import Start
from nlqn.search.move import Move, View, lowest_of, sample_count


class CovarianceHops(Move):
    """Draws from the lowest fit's covariance, tempered, and no wider than the scales.

    So it moves what the data hold loosely, such as a wasted peak, and keeps the rest.
    """

    def propose(self, view: View) -> Steps[Start]:
        offsets = view.rng.standard_normal((sample_count(view), view.space.n))
        temperature = math.exp(view.rng.uniform(*np.log(tuning.TEMPERATURES)))
        if (linear := view.oracle.best.derivatives) and linear.cost > 0:
            stiffness = linear.factor * view.scales / (temperature * math.sqrt(2 * linear.cost))
            if np.isfinite(stiffness).all():
                _, roots, directions = np.linalg.svd(stiffness)
                offsets = offsets / np.hypot(1, roots) @ directions
        return lowest_of(view.space.reflect(view.x + offsets * view.scales), 1.0)

"""A fit's move. It shakes what the data hold loosely, like a wasted peak, and keeps the rest."""

import math

import numpy as np

from nlqn.core.requests import Steps
from nlqn.fitting import tuning
from nlqn.moves.screening import lowest_of, sample_count
from nlqn.search.descent import Start
from nlqn.search.move import Move, View


class CovarianceHops(Move):
    """Draws from a Gaussian of the scales' width, narrowed by the record's Jacobian."""

    def propose(self, view: View) -> Steps[Start]:
        offsets = view.rng.standard_normal((sample_count(view), view.space.n))
        temperature = math.exp(view.rng.uniform(*np.log(tuning.TEMPERATURES)))
        if (linear := view.oracle.best.derivatives) and linear.cost > 0:
            stiffness = linear.factor * view.scales / (temperature * math.sqrt(2 * linear.cost))
            if np.isfinite(stiffness).all():
                _, roots, directions = np.linalg.svd(stiffness)
                offsets = offsets / np.hypot(1, roots) @ directions
        return lowest_of(view.space.reflect(view.x + offsets * view.scales), 1.0)

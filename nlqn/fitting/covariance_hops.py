"""A fit's move. It shakes what the data hold loosely, like a wasted peak, and keeps the rest."""

import math

import numpy as np

from nlqn import tuning
from nlqn.core.requests import Steps
from nlqn.fitting.oracle import FitOracle
from nlqn.moves.move import Move, View, lowest_of, sample_count
from nlqn.search.descent import Start


class CovarianceHops(Move):
    """Draws from a Gaussian of the scales' width, narrowed by the record's Jacobian."""

    def __init__(self, oracle: FitOracle) -> None:
        self._oracle = oracle

    def propose(self, view: View) -> Steps[Start]:
        offsets = view.rng.standard_normal((sample_count(view), view.space.n))
        temperature = math.exp(view.rng.uniform(*np.log(tuning.TEMPERATURES)))
        if (linear := self._oracle.lowest) and linear.cost > 0:
            stiffness = linear.factor * view.scales / (temperature * math.sqrt(2 * linear.cost))
            if np.isfinite(stiffness).all():
                _, roots, directions = np.linalg.svd(stiffness)
                offsets = offsets / np.hypot(1, roots) @ directions
        return lowest_of(view.space.reflect(view.x + offsets * view.scales), 1.0)

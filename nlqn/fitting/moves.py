"""The two moves that only a fit has."""

import math
from dataclasses import dataclass

import numpy as np

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.fitting import tuning
from nlqn.search.descent import Start
from nlqn.search.move import Move, View, lowest_of, sample_count

DECADES = 2  # A width may lie this many decades below the data's span, by judgement.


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


@dataclass(eq=False)
class Guesses(Move):
    """For a curve fit without `p0`, it tries the sizes that the data suggest.

    Each parameter without a box is a place, a width, a rate or a level, or stays as it is.
    """

    is_independent = True

    inputs: Array
    outputs: Array

    def propose(self, view: View) -> Steps[Start]:
        rng, shape = view.rng, (sample_count(view), view.space.n)
        span = np.ptp(self.inputs) or 1.0
        # A faster rate would alias.
        decades = min(DECADES, np.log10(np.pi * len(self.outputs)))
        widths = span * 10 ** -rng.uniform(0, decades, shape)
        places, levels = rng.choice(self.inputs, shape), rng.choice(self.outputs, shape)
        kinds = rng.integers(5, size=shape) * ~view.boxed
        points = view.space.clip(np.choose(kinds, [view.x, places, widths, 1 / widths, levels]))
        start = yield from lowest_of(points, 1.0)
        row = (points == start.x).all(axis=1).argmax()
        width, height = widths[row], np.full(shape[1], np.ptp(self.outputs) or 1.0)
        start.scales = np.choose(kinds[row], [view.scales, width, width, 1 / width, height])
        return start

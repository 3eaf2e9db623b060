"""The move of a curve fit that has no `p0`: it tries the sizes that the data suggest."""

from dataclasses import dataclass

import numpy as np

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.moves.screening import lowest_of, sample_count
from nlqn.search.descent import Start
from nlqn.search.move import Move, View

DECADES = 2  # By which a width may be less than the data's span.


@dataclass(eq=False)
class Guesses(Move):
    """Each parameter without a box is a place, a width, a rate or a level, or stays as it is."""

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

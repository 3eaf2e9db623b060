"""The move that hops from the record to a neighbouring minimum, in a random direction."""

import math

from scipy.linalg.blas import dnrm2

from nlqn.core.requests import Steps
from nlqn.moves import tuning
from nlqn.moves.screening import lowest_of, sample_count
from nlqn.search.descent import NEXT_TO, Descent, Start
from nlqn.search.move import Move, View


class Hops(Move):
    """A hop's length grows when it falls back, and shrinks when it leads to a higher minimum."""

    def __init__(self) -> None:
        self._length = tuning.HOP_LENGTH

    def propose(self, view: View) -> Steps[Start]:
        n = view.space.n
        length = self._length * math.exp(tuning.HOP_SPREAD * view.rng.standard_normal())
        offsets = view.rng.standard_normal((sample_count(view), n))
        points = view.x + offsets * (length / math.sqrt(n) * view.scales)
        return lowest_of(view.space.reflect(points), length)

    def learn(self, view: View, start: Start, end: Descent) -> None:
        if view.is_lower(end.feasible_value, view.value):
            length = math.sqrt(self._length * dnrm2((start.x - view.x) / view.scales))
        elif end.value == math.inf or view.is_lower(view.value, end.value - end.predicted_decrease):
            length = self._length / tuning.HOP_FACTOR
        else:  # It is back at the record's level. The power lets one in four do that.
            length = self._length * tuning.HOP_FACTOR**3
        self._length = min(max(length, NEXT_TO), 2 * math.sqrt(view.space.n))

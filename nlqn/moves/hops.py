"""The move that hops from the record to a neighbouring minimum, in a random direction."""

import math

from scipy.linalg.blas import dnrm2

from nlqn import tuning
from nlqn.driver.steps import Steps
from nlqn.local.descent import NEXT_TO, Descent, Start
from nlqn.moves.move import Move, View, lowest_of, sample_count


class Hops(Move):
    """A hop's length grows when it falls back, and shrinks when it leads to a higher minimum."""

    def __init__(self) -> None:
        self._length = tuning.HOP_LENGTH

    def propose(self, view: View) -> Steps[Start]:
        rng, n = view.rng, view.space.n
        length = self._length * math.exp(tuning.HOP_SPREAD * rng.standard_normal())
        offsets = rng.standard_normal((sample_count(view), n)) * (length / math.sqrt(n))
        return lowest_of(view.space.reflect(view.x + offsets * view.scales), length)

    def learn(self, view: View, start: Start, end: Descent) -> None:
        distance = dnrm2((start.x - view.x) / view.scales)
        if view.is_lower(end.standing, view.value):
            length = math.sqrt(distance * self._length)
        else:
            # The level is the only sign where a symmetry, such as a rotation, moves the minimum.
            is_level = end.value < math.inf and not view.is_lower(view.value, end.value - end.gain)
            is_home = dnrm2((end.x + end.step - view.x) / view.scales) <= tuning.HOME * distance
            change = tuning.LENGTHEN if is_level or is_home else -tuning.SHORTEN
            length = self._length * math.exp(change)
        self._length = min(max(length, NEXT_TO), 2 * math.sqrt(view.space.n))

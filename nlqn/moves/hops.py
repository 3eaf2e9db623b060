"""Hops from the incumbent to a neighbouring minimum: our own, and the user's."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.moves import tuning
from nlqn.moves.starts import log_uniform, scales_at, scattered
from nlqn.search.descent import NEXT_TO, Descent, Start
from nlqn.search.move import Move, View, lowest_of, sample_count


class Hops(Move):
    """Monotonic basin hopping (Wales and Doye, 1997; Leary, 2000).

    A hop's length grows when it leads back, and shrinks when it leads to a higher minimum.
    """

    def __init__(self) -> None:
        self._length = tuning.HOP_LENGTH

    def propose(self, view: View) -> Steps[Start]:
        n = view.space.n
        length = self._length * math.exp(tuning.HOP_SPREAD * view.rng.standard_normal())
        offsets = view.rng.standard_normal((sample_count(view), n))
        points = view.x + offsets * (length / math.sqrt(n) * view.scales)
        return lowest_of(view.space.reflect(points), length)

    def learn(self, view: View, start: Start, end: Descent) -> None:
        is_higher = view.is_lower(view.value, end.value - end.predicted_decrease)
        if view.is_lower(end.feasible_value, view.value):
            length = math.sqrt(self._length * dnrm2((start.x - view.x) / view.scales))
        elif end.value == math.inf or (is_higher and not end.has_returned):
            length = self._length / tuning.HOP_FACTOR
        else:
            # It has led back. With the third power, the length balances where one hop in four does.
            length = self._length * tuning.HOP_FACTOR**3
        self._length = min(max(length, NEXT_TO), 2 * math.sqrt(view.space.n))


class LogHops(Move):
    """Draws some variables anew by their logarithms, and all that have run far from x₀."""

    def propose(self, view: View) -> Steps[Start]:
        count, x = sample_count(view), view.x
        drawn = np.where(view.by_factors, log_uniform(view, count), scattered(view, count))
        decades = np.abs(np.log10(np.abs(x) / view.first_scales))
        is_lost = view.by_factors & (decades > tuning.DECADES + 1)
        is_new = is_lost | (view.rng.random(drawn.shape) < tuning.REDRAWN)
        is_new[np.arange(count), view.rng.integers(view.space.n, size=count)] = True
        start = yield from lowest_of(np.where(is_new, drawn, x), 1.0)
        start.scales = scales_at(view, start.x)
        return start


class UserHops(Move):
    """The user's `hop`. The other moves lead it out of a funnel that it cannot leave."""

    def __init__(self, hop: Callable[[Array, np.random.Generator], Array]) -> None:
        self._hop = hop

    def propose(self, view: View) -> Steps[Start]:
        space = view.space
        point = space.from_user(self._hop(space.to_user(view.x), view.rng))
        return lowest_of(space.clip(point)[None], tuning.HOP_LENGTH)

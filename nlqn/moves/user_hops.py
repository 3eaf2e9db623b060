"""The move that the user has given as `hop`."""

from collections.abc import Callable

import numpy as np

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.moves import tuning
from nlqn.moves.screening import lowest_of
from nlqn.search.descent import Start
from nlqn.search.move import Move, View


class UserHops(Move):
    """Hops from the record. The other moves lead it out of a funnel that the hop cannot leave."""

    def __init__(self, hop: Callable[[Array, np.random.Generator], Array]) -> None:
        self._hop = hop

    def propose(self, view: View) -> Steps[Start]:
        space = view.space
        point = space.from_user(self._hop(space.to_user(view.x), view.rng))
        return lowest_of(space.clip(point)[None], tuning.HOP_LENGTH)

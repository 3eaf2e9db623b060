"""The moves of a search together, and the effort that each gets at first."""

import math
from collections.abc import Callable

from scipy.linalg.blas import dnrm2

from nlqn.moves import tuning
from nlqn.moves.coordinate_search import CoordinateSearch
from nlqn.moves.evolution import MOST_VARIABLES, Evolution
from nlqn.moves.hops import Hops, LogHops, UserHops
from nlqn.moves.starts import Starts, scattered
from nlqn.moves.trend.move import Trend
from nlqn.search.descent import Descent, Start
from nlqn.search.move import Move, View
from nlqn.search.schedule import Allocation
from nlqn.search.state import SearchState


class Portfolio:
    """The moves that the options leave, the user's hop, and the moves of one kind of run."""

    def __init__(
        self, state: SearchState, samples: int = 0, own: Callable[[], dict[Move, float]] = dict
    ) -> None:
        """`own` gives further moves with their priors, once the scales are known."""
        self._state, self._own = state, own
        self.samples = samples or tuning.SAMPLES
        # Only a kind of run that sets this gets the evolution.
        self.is_rugged: Callable[[], bool] | None = None

    def allocations(self, first: Descent) -> dict[Move, Allocation]:
        options, scales, n = self._state.options, self._state.scales.now, len(first.x)
        # Under a ripple, a descent does not go far, or ends in a basin too narrow for its depth.
        width, predicted = dnrm2((first.x - first.start.x) / scales), first.predicted_decrease
        if predicted > 0 and (decrease := first.first_value - first.value) > 0:
            width = min(width, dnrm2(first.step / scales) * math.sqrt(decrease / predicted))
        penalty = 1.0 if width < tuning.RIPPLE * math.sqrt(n) else tuning.TREND_PENALTY
        few, turn = 2 / (1 + n / tuning.FEW), 20.0 + 2 * first.iterations
        ours: dict[str, tuple[Move, Allocation]] = {
            "trend": (Trend(options.k), Allocation((2 - few) / penalty, turn * penalty)),
            "hops": (Hops(), Allocation(1.0, turn)),
            "coordinate_search": (CoordinateSearch(), Allocation(few, turn)),
            "starts": (Starts(), Allocation(few, turn)),
        }
        priors = self._own() | ({UserHops(options.hop): tuning.USER_PRIOR} if options.hop else {})
        if self._state.view(0).by_factors.any() and "hops" not in options.without:
            priors[LogHops()] = tuning.LOG_HOPS_PRIOR
        if self.is_rugged and n <= MOST_VARIABLES and "evolution" not in options.without:
            priors[Evolution(self.is_rugged)] = tuning.EVOLUTION_PRIOR * n / (n + tuning.FEW)
        chosen = dict(pair for name, pair in ours.items() if name not in options.without)
        return chosen | {move: Allocation(prior, turn) for move, prior in priors.items()}

    def restart(self, view: View) -> Start:
        return Start(scattered(view, 1)[0])

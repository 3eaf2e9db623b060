"""A fit's search: the same loop, with other moves and with scales from the Jacobian."""

import math

import numpy as np

from nlqn import tuning
from nlqn.core.requests import VALUE, Steps
from nlqn.fitting.comparison import FitArchive
from nlqn.fitting.covariance_hops import CovarianceHops
from nlqn.fitting.oracle import FitOracle
from nlqn.fitting.stopping import FitConsensus
from nlqn.moves.move import Move, View
from nlqn.moves.trend.move import Trend
from nlqn.search.descent import Descent, Start
from nlqn.search.loop import Search
from nlqn.search.scales import PLAUSIBLE
from nlqn.search.schedule import Allocation


class FitSearch(Search):
    oracle_type, archive_type, consensus_type = FitOracle, FitArchive, FitConsensus
    oracle: FitOracle
    archive: FitArchive
    guesses: Move | None = None
    doubts_values = False

    def _allocations(self, start: Start, first: Descent) -> dict[Move, Allocation]:
        """Fits have no bowl under a ripple, so `CovarianceHops` takes the trend's place."""
        allocations = super()._allocations(start, first)
        allocations = {
            move: each for move, each in allocations.items() if not isinstance(move, Trend)
        }
        turn = allocations[self._starts].turn_effort
        allocations[CovarianceHops(self.oracle)] = Allocation(tuning.COVARIANCE_PRIOR, turn)
        if self.guesses and not self.scales.boxed.all():
            allocations[self.guesses] = Allocation(tuning.GUESSES_PRIOR, turn)
        return allocations

    def _view(self) -> View:
        return super()._view()._replace(samples=tuning.FIT_SAMPLES)

    def _measure_at_x0(self) -> Steps[Start]:
        """The Jacobian can confirm the scales, which saves probing them."""
        x, scales = self._x0, self.scales
        value, _ = yield x, VALUE
        if value < math.inf:
            norms = (yield from self.oracle.linear(x, value)).norms
            size = max(math.sqrt(2 * abs(value)), np.median(norms * np.abs(x)))
            ratios = norms * scales.first / size
            if (self._hints.sure | ((ratios < PLAUSIBLE) & (ratios > 1 / PLAUSIBLE))).all():
                scales.keep_hints()
            else:
                # While a linear parameter is far too small, the others all seem to matter little.
                widest = np.where((x == 0) | scales.boxed, np.inf, np.maximum(scales.first, 1))
                yield from scales.measure(x, value, None)
                scales.first = scales.now = np.minimum(scales.first, widest)
        return Start(x, value=value)

"""What a noisy run reports: a point, and the mean of draws that had no part in choosing it."""

import math
from collections.abc import Callable

from nlqn import tuning
from nlqn.core.requests import Status, Steps, Stop, size_of
from nlqn.core.space import Array
from nlqn.noisy.averaging import CLEARLY, MOST_CHECKS
from nlqn.noisy.comparison import NoisyArchive
from nlqn.noisy.draws import Draws
from nlqn.noisy.ledger import NoisyLedger
from nlqn.noisy.oracle import NoisyOracle
from nlqn.search.archive import Minimum
from nlqn.smooth.finish import Closing

FRESH_DRAWS = 8


class NoisyClosing(Closing):
    _ledger: NoisyLedger
    _oracle: NoisyOracle
    _archive: NoisyArchive
    _shown: Draws | None = None
    on_show: Callable[[Array, float], None] | None = None

    @property
    def spare(self) -> int:
        """The evaluations that are left before the last draws."""
        ledger = self._ledger
        least = min(FRESH_DRAWS * self._oracle.value_cost, ledger.planned / 2)
        return int(ledger.planned - ledger.spent - max(tuning.LAST_DRAWS * ledger.planned, least))

    def guard(self, steps: Steps[None]) -> Steps[None]:
        ledger, answer = self._ledger, None
        while True:
            points, kind = steps.send(answer)  # type: ignore[arg-type]
            if self.spare < size_of(points) * ledger.costs[kind]:
                yield from self._draw_the_rest()
                if ledger.planned - ledger.spent < self._oracle.value_cost:
                    raise Stop(Status.BUDGET)
            answer = yield points, kind

    def show(self, draws: Draws) -> None:
        if draws.mean == math.inf:
            return
        if draws.noise < math.inf:
            self._oracle.noise = self._archive.noise = draws.noise
        self._shown, space = draws, self._ledger.space
        slope = draws.gradients.mean(axis=0) if len(draws.gradients) else None
        gradient = None if slope is None else space.gradient_to_user(slope)
        x = space.to_user(draws.x)
        if self.on_show:
            self.on_show(x, draws.mean)
        self._ledger.show(x, draws.mean, draws.error, gradient)

    def minima(self) -> list[Minimum]:
        if not (self._shown and self.is_at_minimum()):
            return self._archive.minima
        value, error = self._ledger.best_f, self._ledger.error
        return self._archive.led_by(Minimum(self._shown.x, value, noise_level=2 * error))

    def is_at_minimum(self) -> bool:
        return self._archive.incumbent is not None and self._archive.is_minimum(
            self._archive.incumbent
        )

    def measure_gradient(self) -> Steps[None]:
        yield from ()

    def _draw_the_rest(self) -> Steps[None]:
        ledger, oracle = self._ledger, self._oracle
        lead = self._archive.incumbent or next(iter(self._descents.running), None)
        draws = Draws(lead.x if lead else ledger.space.from_user(ledger.best_x))
        left = ledger.planned - ledger.spent
        # Where gradients cost extra, they get half.
        affordable = left // oracle.iteration_cost // (1 + bool(oracle.gradient_cost))
        if count := min(affordable, MOST_CHECKS):
            yield from draws.add_gradients(oracle, count)
        yield from draws.add_values((ledger.planned - ledger.spent) // oracle.value_cost)
        if not (self._shown and draws.is_above(self._shown, CLEARLY)):
            self.show(draws)

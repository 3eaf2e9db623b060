"""The parts of a run with `noisy=True`."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from nlqn.core.checkpoint.identity import SAME_VALUE
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.space import Array
from nlqn.moves.portfolio import Portfolio
from nlqn.noisy.comparison import NoisyComparison
from nlqn.noisy.descents import ExploreThenRefine, NoisyDescents
from nlqn.noisy.draws import FRESH_DRAWS, SURELY_EQUAL
from nlqn.noisy.finish import LastDraws
from nlqn.noisy.oracle import NoisyOracle
from nlqn.noisy.scaling import measure_noise_and_scales
from nlqn.search.kind import Kind, Parts
from nlqn.search.scales import Hints
from nlqn.search.state import SearchState, Setting

NOISE_RANGES = 2.0  # By judgement. How far a draw may lie beyond the stored ones, in their range.


class Noisy(Kind):
    """A run whose values are random draws. It has the usual moves, and minimizes the mean."""

    first_error = math.inf

    def parts(self, setting: Setting) -> Parts:
        oracle = NoisyOracle(setting.driver.best, setting.source, setting.hints.scales)
        state = SearchState(setting, oracle, NoisyComparison(oracle))
        finish = LastDraws(state, oracle)
        descents = NoisyDescents(state, oracle, finish)
        return Parts(
            state,
            prepare=partial(measure_noise_and_scales, state, oracle),
            descend=descents.descend,
            refinement=descents,
            moves=Portfolio(state),
            stop=ExploreThenRefine(state),
            finish=finish,
        )

    def identity(self, problem: dict[str, str]) -> dict[str, str]:
        return problem | {"noisy": "yes"}

    def check_function(
        self, checkpoint: Checkpoint, value: Callable[[Array], float], hints: Hints
    ) -> None:
        x0, stored = hints.space.to_user(hints.space.start), checkpoint.first_values[:FRESH_DRAWS]
        if len(stored) == FRESH_DRAWS and np.isfinite(stored).all():
            _require_overlap(checkpoint, "x0", partial(value, x0), stored)
        if checkpoint.last_minimum:
            x, stored = checkpoint.last_minimum
            _require_overlap(
                checkpoint, "the best point", partial(value, x), [*filter(math.isfinite, stored)]
            )


def _require_overlap(
    checkpoint: Checkpoint, name: str, draw: Callable[[], float], stored: list[float]
) -> None:
    """Draw until the new values lie near the stored ones, as the first few will."""
    found: list[float] = []
    # Equal draws may be the likely side of a coin.
    for count in range(SURELY_EQUAL):
        found += [value] if math.isfinite(value := draw()) else []
        if not found:
            continue
        gap = max(min(found) - max(stored), min(stored) - max(found))
        if gap <= NOISE_RANGES * max(np.ptp(found), np.ptp(stored)) + SAME_VALUE * abs(stored[0]):
            return
        if count >= 2 * FRESH_DRAWS and np.ptp(found):
            break
    raise checkpoint.file.refusal(
        f"belongs to another problem: fun at {name} is about {value:.6g} and was about "
        f"{np.mean(stored):.6g}. Restore fun and args, or choose another path"
    )

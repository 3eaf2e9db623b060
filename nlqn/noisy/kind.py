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
from nlqn.noisy.draws import FRESH_DRAWS
from nlqn.noisy.finish import LastDraws
from nlqn.noisy.oracle import NoisyOracle
from nlqn.noisy.scaling import measure_noise_and_scales
from nlqn.search.kind import Kind, Parts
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
        self, checkpoint: Checkpoint, value: Callable[[Array], float], x0: Array
    ) -> None:
        """Call it at x₀ until a draw lies near the stored ones, as the first will."""
        stored = checkpoint.first_values[:FRESH_DRAWS]
        if len(stored) < FRESH_DRAWS or not np.isfinite(stored).all():
            return
        low, high = min(stored), max(stored)
        tolerance = NOISE_RANGES * (high - low) + SAME_VALUE * abs(high)
        for _ in stored:
            if low - tolerance <= (found := value(x0)) <= high + tolerance:
                return
        raise checkpoint.file.refusal(
            f"belongs to another problem: fun at x0 is about {found!r} and was {low!r} to "
            f"{high!r}. Restore fun and args, or choose another path"
        )

"""The parts of a run with `noisy=True`."""

import contextlib
import math
from functools import partial

import numpy as np

from nlqn.core.checkpoint.identity import SAME_VALUE
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.functions import Functions
from nlqn.core.space import Array
from nlqn.moves.portfolio import Portfolio
from nlqn.noisy.comparison import NoisyComparison
from nlqn.noisy.descents import ExploreThenRefine, NoisyDescents
from nlqn.noisy.draws import FRESH_DRAWS
from nlqn.noisy.finish import LastDraws
from nlqn.noisy.oracle import NoisyOracle
from nlqn.noisy.scaling import measure_noise_and_scales
from nlqn.search.kind import Kind, Parts
from nlqn.search.scales import Hints
from nlqn.search.state import SearchState, Setting

# The check of a checkpoint, by judgement: its rounds of draws, and the p-values that end it.
DRAWS_TO_CHECK = (4, 4, 8, 16, 32)
PLAUSIBLE, IMPLAUSIBLE = 0.1, 1e-6


class Noisy(Kind):
    """A run whose values are random draws. It has the usual moves, and minimizes the mean."""

    first_error = math.inf

    def parts(self, setting: Setting) -> Parts:
        oracle = NoisyOracle(setting.driver.best, setting.source, setting.hints.scales)
        state = SearchState(setting, oracle, NoisyComparison(oracle))
        finish = LastDraws(state, oracle)
        descents = NoisyDescents(state, oracle, finish)
        start, stop = partial(measure_noise_and_scales, state, oracle), ExploreThenRefine(state)
        return Parts(state, start, descents.descend, descents, Portfolio(state), stop, finish)

    def identity(self, problem: dict[str, str]) -> dict[str, str]:
        return problem | {"noisy": "yes"}

    def check_function(self, checkpoint: Checkpoint, functions: Functions, hints: Hints) -> None:
        x0, stored = hints.space.to_user(hints.space.start), checkpoint.first_values[:FRESH_DRAWS]
        _require_same_draws(checkpoint, functions, "x0", x0, stored)
        if checkpoint.last_draws:
            _require_same_draws(checkpoint, functions, "the best point", *checkpoint.last_draws)


def _require_same_draws(
    checkpoint: Checkpoint, functions: Functions, name: str, x: Array, stored: list[float]
) -> None:
    """Draw anew, and compare with the stored draws by the Kolmogorov-Smirnov test.

    The test assumes no distribution. Draws are doubled only while the two samples seem to differ.
    """
    from scipy.stats import ks_2samp  # Here, since the import takes long.

    found: list[float] = []
    stored = [*filter(math.isfinite, stored)]
    for count in DRAWS_TO_CHECK if stored else ():
        for _ in range(count):
            with contextlib.suppress(ValueError, ArithmeticError):
                found += filter(math.isfinite, [functions.value(x)[0]])
        if not found or math.isclose(np.mean(found), np.mean(stored), rel_tol=SAME_VALUE):
            return
        if (p_value := ks_2samp(found, stored).pvalue) > PLAUSIBLE:
            return
        if p_value < IMPLAUSIBLE:
            raise checkpoint.file.refusal(
                f"belongs to another problem: fun at {name} is about {np.mean(found):.6g} and was "
                f"about {np.mean(stored):.6g}. Restore fun and args, or choose another path"
            )

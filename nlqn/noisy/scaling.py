"""The scales under noise, where a few values cannot show a curvature."""

import math

import numpy as np

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.noisy.draws import FRESH_DRAWS, Draws
from nlqn.noisy.oracle import NoisyOracle
from nlqn.search.descent import Start
from nlqn.search.state import SearchState

# By judgement, f should change by this many standard deviations over one scale. Differences span
# only a part of a scale, and so need more.
VISIBLE, VISIBLE_TO_DIFFERENCES = 5.0, 20.0
ROUNDS, POINTS = 5, 2


def measure_noise_and_scales(state: SearchState, oracle: NoisyOracle, x0: Array) -> Steps[Start]:
    """Measure the noise at x₀, and widen each scale, up to 1, until f changes visibly over it."""
    yield from (draws := Draws(x0)).add_values(FRESH_DRAWS)
    scales, oracle.noise = state.scales, draws.noise if draws.noise < math.inf else 0.0
    oracle.jump = draws.jump
    set_scales(state, oracle, scales.now)
    visible = oracle.noise * (VISIBLE_TO_DIFFERENCES if oracle.is_costly else VISIBLE)
    widest = max(float(scales.now.max()), 1.0)
    for _ in range(ROUNDS):
        if (state.hints.sure | scales.boxed).all():
            break
        offsets = state.rng.uniform(-0.5, 0.5, (POINTS, len(x0))) * scales.now
        gradients = yield from oracle.gradients(state.space.reflect(x0 + offsets))
        slopes = np.hypot.reduce(np.nan_to_num(gradients, posinf=0, neginf=0)) / POINTS**0.5
        change = max(np.quantile(slopes * scales.now, 0.75), visible)
        before, lengths = scales.now, np.where(slopes > 0, change / slopes, 0)
        set_scales(state, oracle, np.clip(lengths, before, widest))
        if np.median(scales.now / before) < 1.3:
            break
    return Start(x0)


def set_scales(state: SearchState, oracle: NoisyOracle, lengths: Array) -> None:
    scales = state.scales
    scales.first = np.where(state.hints.sure, scales.first, lengths)
    scales.keep_hints()
    oracle.scales = scales.now

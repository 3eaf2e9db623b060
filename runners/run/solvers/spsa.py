"""Simultaneous perturbation stochastic approximation (Spall, 1992). Values only.

The gains follow Spall's guidelines (1998): aₖ = a / (A + k)^0.602 and cₖ = c / k^0.101, with A a
tenth of the steps, and a from the size of the first estimates. It recommends its averaged tail.
"""

import math

import numpy as np

from problems.base import Array
from runners.run.counter import Counted
from runners.run.instance import Start

STEP_DECAY, PERTURBATION_DECAY, STABILITY = 0.602, 0.101, 0.1
CALIBRATION_PAIRS = 25


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    first_step: float,
    perturbation: float,
    tail: float,
) -> str:
    def estimate(x: Array, k: int) -> Array:
        offset = perturbation * start.sigma0 / k**PERTURBATION_DECAY * rng.choice([-1, 1], len(x))
        plus, minus = counter.values(start.inside(np.array([x + offset, x - offset])))
        return np.nan_to_num((plus - minus) / (2 * offset), posinf=0, neginf=0)

    pairs = max(min(CALIBRATION_PAIRS, start.budget // 20), 1)
    steps = max(start.budget // 2 - pairs, 1)
    x, stability, longest = start.x0, STABILITY * steps, first_step * start.sigma0
    slope = np.mean([np.abs(estimate(x, 1)) for _ in range(pairs)])
    gain = longest * (stability + 1) ** STEP_DECAY / (slope or 1.0)
    averaged, mean = math.ceil(tail * steps), 0 * x
    for k in range(1, steps + 1):
        step = gain / (stability + k) ** STEP_DECAY * estimate(x, k)
        x = start.inside(x - np.clip(step, -longest, longest))  # One wild estimate would diverge.
        if k > steps - averaged:
            mean = mean + x / averaged
    counter.recommend(start.inside(mean))
    return "budget"

"""Adam (Kingma and Ba, arXiv:1412.6980) from several starts, which share the budget evenly.

The rate follows a cosine to 0. Each start's tail is averaged, and the one with the lowest mean
value there is recommended.
"""

import math
from typing import Any

import numpy as np

from problems.base import Array
from runners.run.counter import Counted
from runners.run.instance import Start

MOMENTUM, SECOND_MOMENTUM, EPSILON = 0.9, 0.999, 1e-8  # Adam's defaults


class Moments:
    def __init__(self, second_momentum: float = SECOND_MOMENTUM) -> None:
        self._second_momentum, self._steps = second_momentum, 0
        self._mean: Any = 0.0
        self._square: Any = 0.0

    def direction(self, gradient: Array) -> Array:
        """Take in a gradient, and return Adam's step for a rate of 1."""
        self._steps += 1
        self._mean += (1 - MOMENTUM) * (gradient - self._mean)
        self._square += (1 - self._second_momentum) * (gradient**2 - self._square)
        spread = np.sqrt(self._square / (1 - self._second_momentum**self._steps)) + EPSILON
        return -self._mean / (1 - MOMENTUM**self._steps) / spread


def cosine(step: int, steps: int) -> float:
    return (1 + math.cos(math.pi * step / steps)) / 2


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    learning_rate: float,
    starts: int,
    tail: float,
    second_momentum: float,
) -> str:
    starts = min(starts, max(start.budget // 2, 1))
    steps, moments = max(start.budget // (2 * starts), 1), Moments(second_momentum)
    others = rng.uniform(start.box[0], start.box[1], (starts - 1, len(start.x0)))
    points = np.vstack((start.x0, others))
    averaged, places, levels = min(math.ceil(tail * steps), steps), 0 * points, np.zeros(starts)
    for step in range(steps):
        values, gradients = counter.values(points), counter.gradients(points)
        if step >= steps - averaged:
            places, levels = places + points / averaged, levels + values
        direction = moments.direction(np.where(np.isfinite(gradients), gradients, 0))
        points = start.inside(
            points + learning_rate * start.sigma0 * cosine(step, steps) * direction
        )
    counter.recommend(start.inside(places[np.nan_to_num(levels, nan=np.inf).argmin()]))
    return "budget"

"""CMA-ES from the `cma` package. With restarts, each doubles the population (IPOP).

Under noise it recommends its mean, as the package advises: that of the run whose last generation
has the lowest median.
"""

import math
from typing import Any

import cma
import numpy as np

from problems.base import Array
from runners.run.counter import Counted
from runners.run.instance import Start


class FreeVariables:
    """The package takes no fixed variable, and needs two free ones. One extra changes nothing."""

    def __init__(self, counter: Counted, start: Start) -> None:
        self._counter, self._start = counter, start
        self._free = free = np.flatnonzero(start.box[0] < start.box[1])
        self._searched = np.resize(free, max(len(free), 2)) if start.bounds is not None else free

    def strategy(
        self, x0: Array, sigma_factor: float, popsize: int | None, rng: np.random.Generator
    ) -> Any:
        options: dict[str, Any] = {
            "seed": np.nan,  # Leave the global generator alone; 0 would mean "use the clock".
            "randn": lambda *shape: rng.standard_normal(shape),
            "verbose": -9,
            "verb_log": 0,
            "signals_filename": "",
        }
        if popsize is not None:
            options["popsize"] = popsize
        if self._start.bounds is not None:
            options["bounds"] = self._start.bounds[:, self._searched].tolist()
        sigma = sigma_factor * self._start.sigma0
        return cma.CMAEvolutionStrategy(x0[self._searched], sigma, options)

    def values(self, samples: Any) -> Array:
        values = self._counter.values(self._whole(samples))
        return np.where(np.isfinite(values), values, np.inf)

    def recommend_mean(self, strategy: Any) -> None:
        self._counter.recommend(self._whole([strategy.result.xfavorite])[0])

    def _whole(self, samples: Any) -> Array:
        points = np.tile(self._start.x0, (len(samples), 1))
        points[:, self._free] = np.array(samples)[:, : len(self._free)]
        return points


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    restarts: int,
    popsize: int | None,
    sigma_factor: float,
) -> str:
    problem, x0, lowest = FreeVariables(counter, start), start.x0, math.inf
    for _ in range(restarts + 1):
        strategy, level = problem.strategy(x0, sigma_factor, popsize, rng), math.inf
        while not strategy.stop():
            values = problem.values(samples := strategy.ask())
            strategy.tell(samples, values.tolist())
            if start.is_noisy and (level := float(np.median(values))) < lowest:
                problem.recommend_mean(strategy)
        lowest, popsize = min(lowest, level), 2 * strategy.popsize
        x0 = rng.uniform(start.box[0], start.box[1])
    return "cma: " + ", ".join(strategy.stop())

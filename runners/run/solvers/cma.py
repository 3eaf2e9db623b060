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


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    restarts: int,
    popsize: int | None,
    sigma_factor: float,
) -> str:
    options: dict[str, Any] = {
        "seed": np.nan,  # Leave the global generator alone; 0 would mean "use the clock".
        "randn": lambda *shape: rng.standard_normal(shape),
        "verbose": -9,
        "verb_log": 0,
        "signals_filename": "",
    }
    if popsize is not None:
        options["popsize"] = popsize
    # The package takes no fixed variable, and needs two that are free. One extra changes nothing.
    free = np.flatnonzero(start.box[0] < start.box[1])
    searched = np.resize(free, max(len(free), 2)) if start.bounds is not None else free
    if start.bounds is not None:
        options["bounds"] = start.bounds[:, searched].tolist()

    def whole(samples: Any) -> Array:
        points = np.tile(start.x0, (len(samples), 1))
        points[:, free] = np.array(samples)[:, : len(free)]
        return points

    x0, lowest = start.x0, math.inf
    for _ in range(restarts + 1):
        strategy = cma.CMAEvolutionStrategy(
            x0[searched], sigma_factor * start.sigma0, dict(options)
        )
        level = math.inf
        while not strategy.stop():
            samples = strategy.ask()
            values = counter.values(whole(samples))
            values = np.where(np.isfinite(values), values, np.inf)
            strategy.tell(samples, values.tolist())
            if start.is_noisy and (level := float(np.median(values))) < lowest:
                counter.recommend(whole([strategy.result.xfavorite])[0])
        lowest = min(lowest, level)
        options["popsize"] = 2 * strategy.popsize
        x0 = rng.uniform(start.box[0], start.box[1])
    return "cma: " + ", ".join(strategy.stop())

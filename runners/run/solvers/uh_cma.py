"""CMA-ES with the `cma` package's handling of noise, after Hansen and others (2009).

A few points of each generation are evaluated again. While that changes their ranks, σ grows, and
so does the number of draws behind each value. It recommends its mean.
"""

import cma
import numpy as np

from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.solvers.cma import FreeVariables


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    popsize: int | None,
    sigma_factor: float,
    most_repeats: int,
) -> str:
    problem = FreeVariables(counter, start)
    strategy = problem.strategy(start.x0, sigma_factor, popsize, rng)
    strategy.opts["tolfacupx"] = np.inf  # As in `cma.fmin`: here σ grows on purpose.
    # The suite's noise is normal, so the mean is better than the default median.
    handler = cma.NoiseHandler(strategy.N, [1, 1, most_repeats], aggregate=np.mean, epsilon=0)
    while not strategy.stop():
        samples, repeats = strategy.ask(), int(handler.evaluations)
        draws = problem.values(np.repeat(samples, repeats, axis=0))
        values = draws.reshape(-1, repeats).mean(axis=1).tolist()
        strategy.tell(samples, values)
        problem.recommend_mean(strategy)
        strategy.sigma *= handler(samples, values, lambda x: problem.values([x]).item())
    return "cma: " + ", ".join(strategy.stop())

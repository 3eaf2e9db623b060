"""One counted run of one solver."""

import importlib
import math
import random
from typing import Any

import numpy as np

from runners.run.counter import Counter, RunOver
from runners.run.instance import Stream, build_function, build_start, stream


def prepare(config: dict[str, Any], seed: int) -> Counter:
    # Users' code may draw from the global generators, and must be repeatable all the same.
    global_seed = int(stream(seed, Stream.GLOBAL_STATE).integers(2**32))
    np.random.seed(global_seed)  # noqa: NPY002
    random.seed(global_seed)

    problem = config["problem"]
    target = -math.inf if problem["minimum"] is None else problem["minimum"] + problem["gap"]
    bounds = build_start(problem, config["budget"], seed).bounds
    function = build_function(problem, seed)
    return Counter(function, config["budget"], target, bounds, problem.get("ctol", 0.0))


def solve(config: dict[str, Any], seed: int, counter: Counter) -> str:
    """Run the solver until it or the counter stops, and return the reason."""
    options = {key: v for key, v in config["solver"].items() if key not in ("name", "method")}
    adapter = importlib.import_module(f"runners.run.solvers.{config['solver']['method']}")
    start = build_start(config["problem"], config["budget"], seed)
    reason = "every variable is fixed"  # The one RunOver that is not the counter's.
    try:
        with np.errstate(all="ignore"):  # A point that overflows just loses.
            reason = adapter.solve(counter, start, stream(seed, Stream.SOLVER), **options)
    except RunOver:
        pass
    return counter.stop or reason

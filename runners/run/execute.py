"""One counted run of one solver."""

import importlib
import math
import random
from dataclasses import replace
from typing import Any

import numpy as np

from problems.transforms import noisy
from runners.run.costs import DEFAULT_COST
from runners.run.counter import Counted, Counter, RunOver
from runners.run.instance import Stream, build_function, build_start, stream
from runners.run.noise import NoisyCounter
from runners.run.units import in_awkward_units

# The others are peers, whose careful user would undo awkward units first.
SEE_AWKWARD_UNITS = ("adaptive", "fit", "custom")


def seed_global_generators(seed: int) -> None:
    """Users' code may draw from the global generators, and must be repeatable all the same."""
    global_seed = int(stream(seed, Stream.GLOBAL_STATE).integers(2**32))
    np.random.seed(global_seed)  # noqa: NPY002
    random.seed(global_seed)


def prepare(config: dict[str, Any], seed: int) -> Counter:
    seed_global_generators(seed)
    problem = config["problem"]
    target = -math.inf if problem["minimum"] is None else problem["minimum"] + problem["gap"]
    bounds = build_start(problem, config["budget"], seed).bounds
    function = build_function(problem, seed)
    terms = target, bounds, problem.get("ctol", 0.0), problem.get("cost", DEFAULT_COST)
    if "noise" not in problem:
        return Counter(function, config["budget"], *terms)
    drawn = noisy(function, problem["noise"], problem["gradient_noise"], stream(seed, Stream.NOISE))
    return NoisyCounter(function.value, drawn, config["budget"], *terms)


def solve(
    config: dict[str, Any], seed: int, counter: Counter, rng: np.random.Generator | None = None
) -> str:
    """Run the solver until it or the counter stops, and return the reason."""
    method = config["solver"]["method"]
    options = {key: v for key, v in config["solver"].items() if key not in ("name", "method")}
    adapter = importlib.import_module(f"runners.run.solvers.{method}")
    start = build_start(config["problem"], config["budget"], seed)
    start = replace(start, curve=counter.function.curve)
    seen: Counted = counter
    if (decades := config["problem"].get("units")) and method in SEE_AWKWARD_UNITS:
        seen = in_awkward_units(counter, start, decades, stream(seed, Stream.UNITS))
        start = seen.start
    reason = "every variable is fixed"  # The one RunOver that is not the counter's.
    try:
        with np.errstate(all="ignore"):  # A point that overflows just loses.
            reason = adapter.solve(seen, start, rng or stream(seed, Stream.SOLVER), **options)
    except RunOver:
        pass
    finally:
        counter.conclude()
    return counter.stop or reason

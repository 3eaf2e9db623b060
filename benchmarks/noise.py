"""How far `fun` is from the truth under noise, on the problems of the experiment `noise`."""

import warnings
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import nlqn
from benchmarks.measure import Rows
from benchmarks.suite import plan
from problems.transforms import noisy
from runners.run.instance import Stream, build_function, build_start, stream


def errors_of_fun() -> Rows:
    runs = plan("experiment=noise", "solver=nlqn_adaptive", "seeds=5").runs()
    for name, options in {
        "noisy=True": {"noisy": True, "jac": True},
        "noisy=True, no gradient": {"noisy": True},
        "not told": {"jac": True},
    }.items():
        tasks = (delayed(_outcome)(run.setting.config, run.seed, options) for run in runs)
        gaps, biases, is_covered, is_warned = np.array(Parallel(-1)(tasks)).T
        yield {
            "call": name,
            "true gap": np.exp(np.log(gaps).mean()),
            "fun less the truth, in σ": np.median(biases),
            "within 3 fun_error": f"{is_covered.sum():.0f}/{len(runs)}",
            "warned": f"{is_warned.sum():.0f}/{len(runs)}",
        }


def _outcome(config: dict[str, Any], seed: int, options: dict[str, Any]) -> tuple[float, ...]:
    problem = config["problem"]
    truth, start = build_function(problem, seed), build_start(problem, config["budget"], seed)
    drawn = noisy(truth, problem["noise"], problem["gradient_noise"], stream(seed, Stream.NOISE))
    fun = (lambda x: (drawn.value(x), drawn.gradient(x))) if "jac" in options else drawn.value
    options = options | {"sigma0": start.sigma0, "bounds": start.bound_pairs()}
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = nlqn.minimize(fun, start.x0, budget=start.budget, rng=seed, **options)
    error = result.fun - (value := truth.value(result.x))
    return (
        max(value - problem["minimum"], problem["gap"]),
        error / problem["noise"],
        abs(error) <= 3 * result.fun_error,
        any("noisy=True" in str(each.message) for each in caught),
    )

"""What `batch_size` and `lockstep=False` gain."""

import time
from functools import partial
from typing import Any

import numpy as np

import nlqn
from benchmarks.cases import call, problem
from benchmarks.measure import Rows, fastest, seconds
from problems.base import Array
from runners.run.instance import build_function, build_start

BATCH, SEEDS, SLEEP_SECONDS = 16, range(8), (0.04, 0.4)


def rounds_to_quality() -> Rows:
    """Without a known minimum, the quality is the median of what serial runs reach in 6,000."""
    for name in ("lj13", "coating"):
        config = problem(name)
        if config["minimum"] is None:
            target = np.median([call(config, seed)(budget=6000).fun for seed in SEEDS])
        else:
            target = config["minimum"] + config["gap"]
        serial = 0.0
        for size in (1, BATCH):
            widths: list[int] = []
            runs = [
                call(config, seed, widths)(budget=20_000, target=target, batch_size=size)
                for seed in SEEDS
            ]
            solved = sum(run.success for run in runs)
            rounds = len(widths) / solved if solved else np.inf
            serial = serial or rounds
            yield {
                "problem": name,
                "batch_size": size,
                "reached": f"{solved}/{len(runs)}",
                "mean batch": np.mean(widths),
                "rounds for each": rounds,
                "times fewer": serial / rounds,
            }


def vectorized_clock() -> Rows:
    run = partial(call(problem("lj38"), 0), budget=20_000)
    serial, batched = fastest(2, run, partial(run, batch_size=BATCH))
    yield {"batch_size=1, s": serial, f"{BATCH}, s": batched, "speed-up": serial / batched}


def _asleep(x: Array, config: dict[str, Any], sleep: tuple[float, float]) -> tuple[float, Array]:
    time.sleep(np.random.default_rng().uniform(*sleep))
    function = build_function(config, 0)
    return function.value(x), function.gradient(x)


def _slow_run(name: str, seed: int, sleep: tuple[float, float], **options: Any) -> Any:
    start = build_start(config := problem(name), 1, seed)
    options |= {"sigma0": start.sigma0, "bounds": start.bound_pairs(), "rng": seed}
    return nlqn.minimize(_asleep, start.x0, (config, sleep), jac=True, **options)


def _cluster() -> Any:
    from distributed import Client

    client = Client(n_workers=1, threads_per_worker=BATCH, dashboard_address=None)
    _slow_run("lj13", 0, (0, 0), budget=200, batch_size=BATCH, workers=client)  # For its imports.
    return client


def dask_cluster() -> Rows:
    run = partial(_slow_run, "lj13", 0, SLEEP_SECONDS)
    with _cluster() as client:
        for lockstep in (True, False):
            options = {"batch_size": BATCH, "workers": client, "lockstep": lockstep}
            rate = 2000 / seconds(partial(run, budget=4000, **options))
            yield {"lockstep": lockstep, "speed-up": rate * np.mean(SLEEP_SECONDS)}


def dask_to_target() -> Rows:
    """One worker's time is its calls times their mean sleep, which would take hours to wait for."""
    with _cluster() as client:
        for name in ("lj13", "transistor"):
            config, serial, parallel, reached = problem(name), 0.0, 0.0, np.zeros(2, int)
            for seed in SEEDS:
                target = config["minimum"] + config["gap"]
                run = partial(_slow_run, name, seed, target=target, budget=100_000)
                alone, begin = run((0, 0)), time.perf_counter()
                together = run(SLEEP_SECONDS, workers=client, lockstep=False)
                parallel += time.perf_counter() - begin
                serial += alone.nfev * np.mean(SLEEP_SECONDS)
                reached += alone.fun <= target, together.fun <= target
            # Failed runs' time counts too.
            each = np.array([serial, parallel]) / np.where(reached, reached, np.nan)
            yield {
                "problem": name,
                "reached by one": f"{reached[0]}/{len(SEEDS)}",
                f"by {BATCH}": f"{reached[1]}/{len(SEEDS)}",
                "one worker, s for each": each[0],
                "times sooner": each[0] / each[1],
            }

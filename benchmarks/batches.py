"""What `batch_size` gains."""

import time
from functools import partial

import numpy as np

import nlqn
from benchmarks.cases import call, problem
from benchmarks.measure import Rows, fastest, seconds
from problems.applications.clusters import lennard_jones
from problems.base import Array

BATCH, SEEDS, SLEEP_SECONDS = 16, range(8), 0.2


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


def _asleep(x: Array) -> tuple[float, Array]:
    time.sleep(SLEEP_SECONDS)
    cluster = lennard_jones(len(x))
    return cluster.value(x), cluster.gradient(x)


def dask_cluster() -> Rows:
    from distributed import Client

    x0 = np.random.default_rng(0).uniform(-1.5, 1.5, 39)
    run = partial(nlqn.minimize, _asleep, x0, jac=True, sigma0=1, rng=0)
    serial = 50 / seconds(partial(run, budget=100))
    with Client(n_workers=1, threads_per_worker=BATCH, dashboard_address=None) as client:
        client.submit(_asleep, x0).result()  # The worker's imports are not the solver's time.
        batched = 4000 / seconds(partial(run, budget=8000, batch_size=BATCH, workers=client.map))
    yield {"serial, calls a second": serial, "on Dask": batched, "speed-up": batched / serial}

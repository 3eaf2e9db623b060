"""Prints each benchmark as a Markdown table."""

import argparse
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import (
    adaptive,
    batches,
    calibration,
    early_end,
    fits,
    hops,
    noise,
    options,
    paper,
    readings,
    suite,
    trust,
)
from figures.output.tables import markdown

BENCHMARKS: dict[str, Callable[[], Iterable[dict[str, Any]]]] = {
    "paper": paper.against_baseline,
    "overhead": adaptive.own_time,
    "solution": adaptive.time_to_solution,
    "scale": adaptive.large_dimensions,
    "workers": adaptive.slow_objective,
    "rounds": batches.rounds_to_quality,
    "vectorized": batches.vectorized_clock,
    "dask": batches.dask_cluster,
    "dask_target": batches.dask_to_target,
    "repeats": options.wrong_stops,
    "convex": early_end.convex_portfolio,
    "wells": early_end.narrow_wells,
    "constraints": options.constrained_rastrigin,
    "large_fit": fits.large_fit,
    "easy_fits": trust.easy_fits,
    "against_scipy": trust.against_scipy,
    "settled": trust.settled,
    "hop": hops.against_basinhopping,
    "noise": noise.errors_of_fun,
    "runner": suite.runner_overhead,
    "isolation": suite.isolation,
    "sweep": suite.two_workers,
    "report": suite.large_report,
    "wide_report": suite.wide_report,
    "planning": suite.planning,
    "calibration": calibration.against_itself,
    "calibration_wins": calibration.at_fixed_budgets,
    "readings": readings.small_readings,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; default: all")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"unknown benchmark {', '.join(unknown)}")
    with threadpool_limits(1):
        for name in names:
            print(f"## {name}\n\n{markdown(pd.DataFrame(BENCHMARKS[name]()))}", flush=True)

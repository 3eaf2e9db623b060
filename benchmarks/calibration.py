"""Whether the intervals of `nlqn report baseline=LABEL` mean what they say, on `breadth`."""

from functools import cache

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.measure import Rows
from benchmarks.suite import plan
from figures.statistics.measures import gaps_at, log_costs
from figures.statistics.paired import mean_with_interval, share_with_interval
from figures.statistics.versus import wins
from problems.base import Array
from runners.run import execute
from runners.store.ids import Run

STREAMS, TRIALS, WASTE = 6, 400, 1.25
BUDGETS = np.array([20, 200, 600, 2000])
SAMPLES = ((216, 10), (20, 5), (4, 5), (1, 10), (1, 5))  # Problems and seeds.


def against_itself() -> Rows:
    """Each trial gives every seed two of the solver's streams, and compares one with the other."""
    problems, outcomes = _outcomes()
    times = outcomes[..., 0]
    budgets, groups = problems[["budget"]].to_numpy(), problems["group"]
    rng = np.random.default_rng(0)
    for name in ("all", *groups.unique()):
        chosen = ((groups == name) | (name == "all")).to_numpy()
        trials = [_trial(times[chosen], budgets[chosen], rng) for _ in range(TRIALS)]
        (_, low, high), (wasted, wasted_low, _) = np.transpose(trials, (1, 2, 0))
        widths = 100 * np.expm1((high - low) / 2)
        yield {
            "group": name,
            "median ±%": np.median(widths),
            "within ±5%, %": 100 * np.mean(widths <= 5),
            "covers 1, %": 100 * np.mean((low <= 0) & (high >= 0)),
            "waste found, %": 100 * np.mean(wasted_low > 0),
            "its ratio": np.exp(wasted.mean()),
        }


def at_fixed_budgets() -> Rows:
    """The same for the share of wins, on all runs and on a few that each trial draws."""
    problems, outcomes = _outcomes()
    rng = np.random.default_rng(0)
    for count, seeds in SAMPLES:
        trials = []
        for _ in range(TRIALS):
            rows = rng.permutation(len(problems))[:count]
            drawn = outcomes[rows][:, rng.permutation(outcomes.shape[1])[:seeds], :, 1:]
            order = rng.permuted(np.tile(np.arange(STREAMS), (1, seeds, 1)), axis=-1)[..., None]
            baseline, other, *_ = np.moveaxis(np.take_along_axis(drawn, order, axis=2), 2, 0)
            terms = problems[["minimum", "gap"]].to_numpy()[rows].T[..., None, None]
            scores = wins(other, np.tile(baseline[..., : len(BUDGETS)], 2), *terms)
            trials.append([share_with_interval(each) for each in np.moveaxis(scores, -1, 0)])
        (_, low, high), (_, _, wasted_high) = np.split(np.transpose(trials), 2, axis=1)
        covers, found = np.mean((low <= 0.5) & (high >= 0.5), 1), np.mean(wasted_high < 0.5, 1)
        yield {"problems": count, "seeds": seeds} | {
            f"at {evals}": f"{100 * covers[i]:.1f} / {100 * found[i]:.0f}"
            for i, evals in enumerate(BUDGETS)
        }


@cache
def _outcomes() -> tuple[pd.DataFrame, Array]:
    """Return the problems, and their outcomes by problem, seed and stream."""
    runs = plan("experiment=breadth").runs()
    seeds = len({run.seed for run in runs})
    found = np.array(Parallel(-1)(delayed(_in_each_stream)(run) for run in runs))
    configs = (run.setting.config for run in runs[::seeds])
    problems = pd.DataFrame(config["problem"] | {"budget": config["budget"]} for config in configs)
    return problems, found.reshape(-1, seeds, *found.shape[1:])


def _in_each_stream(run: Run) -> list[list[float]]:
    """The evaluations to a solution, then the gaps at each budget, then those with the waste."""
    config, rows = run.setting.config, []
    for stream in range(STREAMS):
        counter = execute.prepare(config, run.seed)
        stop = execute.solve(config, run.seed, counter, np.random.default_rng([stream, run.seed]))
        nfev, njev, values = np.transpose(counter.improvements)
        trace = {
            "trace_evals": nfev + njev,
            "trace_f": values,
            "tolerance": config["problem"]["gap"],
        }
        gaps = gaps_at(pd.DataFrame([config["problem"] | trace]), [*BUDGETS, *BUDGETS / WASTE])
        rows.append([nfev[-1] + njev[-1] if stop == "target" else np.inf, *gaps[0]])
    return rows


def _trial(times: Array, budgets: Array, rng: np.random.Generator) -> list[tuple[float, ...]]:
    """Return the interval of the log ratio, without and with the waste."""
    order = rng.permuted(np.tile(np.arange(STREAMS), (1, times.shape[1], 1)), axis=-1)
    baseline, other, *_ = np.moveaxis(np.take_along_axis(times, order, axis=-1), -1, 0)
    return [
        mean_with_interval(log_costs(factor * other, budgets) - log_costs(baseline, budgets), rng)
        for factor in (1, WASTE)
    ]

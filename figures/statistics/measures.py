"""Statistics of labelled runs. A run that failed or did not finish stays in every denominator."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from problems.base import Array

TARGETS = 10.0 ** np.linspace(2, -8, 51)  # COCO's gaps.
STATED_ROUNDING = 1e-6  # Relative. Minima are often published to seven digits.
ROUNDING = 1e-12  # Of a value's size.
UNSOLVED_COST = 2  # Budgets.
RESAMPLES = 1000
RESAMPLE_CHUNK = 100


def hitting_times(runs: pd.DataFrame, gaps: ArrayLike) -> Array:
    """Return the evaluations to each gap, a row for each run, and inf where it was not reached."""
    return times_to(runs, runs["minimum"].to_numpy()[:, None] + np.atleast_1d(gaps))


def times_to(runs: pd.DataFrame, levels: Array) -> Array:
    """As `hitting_times`, for a row of values for each run."""
    times, traces = np.empty(levels.shape), runs[["trace_evals", "trace_f"]].to_numpy()
    for row, own, (evals, values) in zip(times, levels, traces, strict=True):
        row[:] = np.append(evals, np.inf)[np.searchsorted(-values, -own)]
    return times


def resolution(gaps: Array, minimum: Any, tolerance: Any) -> Array:
    """Return the difference below which two gaps of this size are a tie."""
    return np.maximum(tolerance, ROUNDING * (np.abs(minimum) + gaps))


def log_costs(times: Array, budgets: Array) -> Array:
    """Return the log of each run's evaluations, where one that took over its budget is unsolved."""
    return np.log(np.where(times <= budgets, times, UNSOLVED_COST * budgets))


def is_below_minimum(runs: pd.DataFrame) -> Array:
    """Mark the runs that end lower than the stated minimum's tolerance and rounding explain."""
    slack = runs["stops_at"] + STATED_ROUNDING * runs["minimum"].abs()
    return ((runs["best_f"] < runs["minimum"] - slack) & ~runs["may_go_lower"]).to_numpy()


def gaps_at(runs: pd.DataFrame, budgets: ArrayLike) -> Array:
    """Return the gap after each number of evaluations, at least the tolerance, a row a run."""
    budgets = np.atleast_1d(budgets)
    gaps = np.empty((len(runs), len(budgets)))
    columns = runs[["trace_evals", "trace_f", "minimum", "tolerance"]].to_numpy()
    for row, (evals, values, minimum, tolerance) in zip(gaps, columns, strict=True):
        best = np.append(np.inf, values)[np.searchsorted(evals, budgets, side="right")]
        row[:] = np.maximum(best - minimum, tolerance)
    return gaps


def final_gaps(runs: pd.DataFrame) -> Array:
    return np.maximum(runs["best_f"] - runs["minimum"], runs["tolerance"]).to_numpy()


def constraint_calls(runs: pd.DataFrame) -> float:
    """Return their mean in a run, or NaN without constraints and for traces of format 1."""
    if "ctol" not in runs["config"].iloc[0]["problem"]:
        return np.nan
    return runs[["constr_nfev", "constr_njev"]].to_numpy(dtype=float).sum(axis=1).mean()


def quantile(values: Array, level: ArrayLike, axis: int = -1) -> Array:
    """NumPy's quantile, except that next to inf it is inf and not NaN."""
    with np.errstate(invalid="ignore"):
        between = np.quantile(values, level, axis=axis)  # type: ignore[arg-type]
    above = np.quantile(values, level, axis=axis, method="higher")  # type: ignore[call-overload]
    return np.where(np.isnan(between), above, between)


def median(values: Array) -> Array:
    return np.median(values, axis=-1)


def share(solved: Array) -> tuple[float, float, float]:
    """With Clopper and Pearson's 95% interval, which has a width even if all runs agree."""
    # SciPy's binomtest gives the same, but `nlqn run` does without the slow scipy.stats.
    hits, misses = int(solved.sum()), int(len(solved) - solved.sum())
    low = special.betaincinv(hits, misses + 1, 0.025) if hits else 0.0
    high = special.betaincinv(hits + 1, misses, 0.975) if misses else 1.0
    return hits / len(solved), float(low), float(high)


def evaluations_spent(runs: pd.DataFrame, times: Any = None) -> Array:
    """What each run adds to ERT: its hitting time, by default `solved_at`, or else all it spent."""
    times = runs["solved_at"] if times is None else times
    return np.where(np.isfinite(times), times, runs["spent"])


def expected_runtime(spent: Array, solved: Array) -> Array:
    """ERT: all evaluations spent, over the runs that solved. It is the mean cost with restarts."""
    count = solved.sum(axis=-1)
    return np.where(count > 0, spent.sum(axis=-1) / np.maximum(count, 1), np.inf)


def bootstrap(statistic: Callable[..., Any], *samples: Array, rng: np.random.Generator) -> Array:
    """Return the statistic and then its resampled values, along a new last axis.

    The samples are resampled together along their last axis, which `statistic` reduces.
    """
    size = samples[0].shape[-1]
    parts = [statistic(*(sample[..., None, :] for sample in samples))]
    for _ in range(RESAMPLES // RESAMPLE_CHUNK):
        picks = rng.integers(size, size=(RESAMPLE_CHUNK, size))
        parts.append(statistic(*(sample[..., picks] for sample in samples)))
    return np.concatenate(parts, axis=-1)


def interval(resampled: Array) -> tuple[float, float, float]:
    """Return the estimate and its 95% percentile interval from the output of `bootstrap`."""
    low, high = np.quantile(resampled[1:], [0.025, 0.975], method="nearest")
    return float(resampled[0]), float(low), float(high)


def runtime_ecdf(runs: pd.DataFrame, budgets: Array) -> Array:
    """Return the share of (run, target) pairs within each budget. Each task weighs the same."""
    times = (hitting_times(part, TARGETS).ravel() for _, part in runs.groupby("task", sort=False))
    return np.mean([np.sort(t).searchsorted(budgets, side="right") / t.size for t in times], axis=0)


def ecdf(runs: pd.DataFrame, points: int = 200) -> dict[str, Array]:
    budgets = budget_grid(runs["budget"].max(), points)
    return {"evals": budgets, "share": runtime_ecdf(runs, budgets)}


def budget_grid(largest: int, points: int = 200) -> Array:
    return np.unique(np.geomspace(1, largest, points).round()).astype(int)


def holm(p_values: Array) -> Array:
    """Adjust p-values for multiple comparisons (Holm, 1979)."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]

"""Statistics over many tasks at once. Each task weighs the same, however many runs it has."""

import numpy as np
import pandas as pd

from figures.statistics import measures as stats
from problems.base import Array

DATA_TOLERANCES = (1e-1, 1e-3, 1e-5, 1e-7)  # Moré and Wild's τ.


def comparable(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep curves and tasks such that each curve has run each task, and half the tasks stay."""
    ran = pd.crosstab(runs["task"], runs["curve"]) > 0
    curves = list(ran.sum().sort_values(ascending=False, kind="stable").index)
    while len(curves) > 1 and 2 * ran[curves].all(axis=1).sum() < ran[curves[0]].sum():
        curves.pop()
    tasks = ran.index[ran[curves].all(axis=1)]
    return runs[runs["task"].isin(tasks) & runs["curve"].isin(curves)]


def runtime_ecdf(runs: pd.DataFrame, budgets: Array) -> Array:
    """Return one curve's share of (run, target) pairs within each budget, averaged over tasks."""
    shares = [stats.runtime_ecdf(group, budgets) for _, group in runs.groupby("task")]
    return np.mean(shares, axis=0)


def ecdf_by_dimension(runs: pd.DataFrame) -> pd.DataFrame:
    frames = []
    for dim, group in runs.groupby("dim"):
        for curve, rows in comparable(group).groupby("curve", sort=False):
            budgets = stats.budget_grid(rows["budget"].max(), points=26)
            names = {"dim": dim, "solver": curve, "problems": rows["task"].nunique()}
            reached = {"evals": budgets, "share": runtime_ecdf(rows, budgets)}
            frames.append(pd.DataFrame(names | reached))
    return pd.concat(frames, ignore_index=True)


def ert_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each curve's ERT over the lowest, a row for each task, and inf if it did not solve."""
    times = stats.solution_times(runs)
    costs = runs.assign(cost=stats.evaluations_spent(runs, times), solved=np.isfinite(times))
    sums = costs.groupby(["task", "curve"], sort=False)[["cost", "solved"]].sum()
    erts = (sums["cost"] / sums["solved"]).unstack()[runs["curve"].unique()]
    return erts.div(erts.min(axis=1), axis=0).fillna(np.inf)


def performance_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """The share of tasks within each factor of the lowest ERT (Dolan and Moré, 2002)."""
    frames = []
    for curve, ratios in ert_ratios(runs).items():
        factors = np.unique(np.append(1.0, ratios[np.isfinite(ratios)]))
        shares = np.searchsorted(np.sort(ratios), factors, side="right") / len(ratios)
        frames.append(pd.DataFrame({"solver": curve, "factor": factors, "share": shares}))
    return pd.concat(frames, ignore_index=True)


def data_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """The share of starts solved within each multiple of n + 1 evaluations (Moré and Wild, 2009).

    A start is solved at f_L + τ (f₀ − f_L), where f_L is the lowest value of any run from it.
    """
    runs = runs.assign(first=[trace[0] if len(trace) else np.nan for trace in runs["trace_f"]])
    starts = ["task", "seed"]
    # Not every solver evaluates x₀, so f₀ is the first value that most of them share.
    votes = runs.groupby([*starts, "first"])["seed"].transform("size")
    ordered = runs.assign(votes=votes).sort_values(["votes", "first"], ascending=False)
    first = ordered.groupby(starts)["first"].transform("first").reindex(runs.index).to_numpy()
    lowest = runs.groupby(starts)["best_f"].transform("min").to_numpy()
    with np.errstate(invalid="ignore"):  # Without a finite value, no run solves.
        levels = lowest[:, None] + np.outer(first - lowest, DATA_TOLERANCES)
    stops = (runs["minimum"] + runs["stops_at"]).where(runs["minimum_known"], -np.inf)
    levels = np.fmax(levels, stops.to_numpy()[:, None])  # No run was let go further.
    units = runs["dim"].to_numpy() + 1
    costs = stats.times_to(runs, levels) / units[:, None]
    weights = 1 / runs.groupby(["task", "curve"])["seed"].transform("size").to_numpy()
    frames = []
    for curve, rows in runs.groupby("curve", sort=False).indices.items():
        longest = (runs["budget"].to_numpy() / units)[rows].max()
        grid = np.geomspace(min(1, longest / 10), longest, 100)
        for tau, own in zip(DATA_TOLERANCES, costs[rows].T, strict=True):
            shares = np.average(own <= grid[:, None], axis=1, weights=weights[rows])
            columns = {"solver": curve, "tau": tau, "simplex_gradients": grid, "share": shares}
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def scores(runs: pd.DataFrame) -> pd.DataFrame:
    """Each curve's runs solved, the area under its ECDF on a log axis, and its typical gap."""
    rows = []
    for curve, group in runs.groupby("curve", sort=False):
        solved = f"{np.isfinite(stats.solution_times(group)).sum()}/{len(group)}"
        area = runtime_ecdf(group, np.geomspace(1, group["budget"].max(), 200)).mean()
        gap = np.exp(np.log(stats.final_gaps(group)).mean())
        rows.append((curve, group["task"].nunique(), solved, area, gap))
    columns = ["solver", "problems", "solved", "area under the ECDF", "geometric mean gap"]
    return pd.DataFrame(rows, columns=columns)

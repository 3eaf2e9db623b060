"""Statistics over many tasks at once. Each task weighs the same, however many runs it has.

The runs' curves must hold across problems.
"""

import numpy as np
import pandas as pd

from figures.statistics import measures as stats
from figures.statistics.summary import solved_text

DATA_TOLERANCES = (1e-1, 1e-3, 1e-5, 1e-7)  # Moré and Wild's τ.
COMPARABLE = "pooled solvers must have run the same problems, and the largest budget counts"


def comparable(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep curves and tasks such that each curve has run each task, and half the tasks stay."""
    runs = runs[runs["budget"] == runs.groupby(["task", "curve"])["budget"].transform("max")]
    ran = pd.crosstab(runs["task"], runs["curve"]) > 0
    curves = list(ran.sum().sort_values(ascending=False, kind="stable").index)
    while len(curves) > 1 and 2 * ran[curves].all(axis=1).sum() < ran[curves[0]].sum():
        curves.pop()
    tasks = ran.index[ran[curves].all(axis=1)]
    return runs[runs["task"].isin(tasks) & runs["curve"].isin(curves)]


def ecdf_by_dimension(runs: pd.DataFrame) -> pd.DataFrame:
    frames = []
    for (dim, curve), rows in runs.groupby(["dim", "curve"], sort=False):
        names = {"dim": dim, "solver": curve, "problems": rows["task"].nunique()}
        frames.append(pd.DataFrame(names | stats.ecdf(rows, 26)))
    return pd.concat(frames, ignore_index=True)


def performance_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """The share of tasks within each factor of the lowest ERT (Dolan and Moré, 2002)."""
    costs, frames = runs.assign(cost=stats.evaluations_spent(runs)), []
    sums = costs.groupby(["task", "curve"], sort=False)[["cost", "solved"]].sum()
    erts = (sums["cost"] / sums["solved"]).unstack()[runs["curve"].unique()]
    for curve, ratios in erts.div(erts.min(axis=1), axis=0).fillna(np.inf).items():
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
        area = stats.runtime_ecdf(group, np.geomspace(1, group["budget"].max(), 200)).mean()
        gap = np.exp(np.log(stats.final_gaps(group)).mean())
        rows.append((curve, group["task"].nunique(), solved_text(group), area, gap))
    columns = ["solver", "problems", "solved", "area under the ECDF", "geometric mean gap"]
    return pd.DataFrame(rows, columns=columns)

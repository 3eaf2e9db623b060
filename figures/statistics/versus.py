"""Every solver against one baseline, on the runs that both have made."""

import numpy as np
import pandas as pd

from figures.output.tables import with_interval
from figures.statistics import measures as stats
from figures.statistics.labels import solver_labels
from figures.statistics.paired import mean_with_interval

OVERALL = "all"
LARGEST_GAP = 1e30  # It stands for a run without a finite value.


class NoComparison(ValueError):
    """The runs do not allow it. The message names the cause."""


def paired_runs(runs: pd.DataFrame, baseline: str, notes: list[str]) -> pd.DataFrame:
    """Return a row for each run that the baseline has made too, with both sides' costs.

    Of a solver's runs on one problem and seed, that with the largest budget counts. A pair is
    judged at the smaller of its two budgets.
    """
    runs = runs.assign(solver=solver_labels(runs), time=stats.solution_times(runs))
    runs["log_gap"] = np.log(np.minimum(stats.final_gaps(runs), LARGEST_GAP))
    labels = list(runs["solver"].unique())
    if baseline not in labels:
        raise NoComparison(
            f"baseline={baseline} is none of the labels here: {', '.join(map(repr, labels))}"
        )
    keys = ["group", "task", "seed"]
    runs = runs.sort_values("budget", kind="stable").drop_duplicates(["solver", *keys], keep="last")
    runs = runs[["solver", *keys, "budget", "time", "log_gap", "is_noisy"]].sort_values(
        ["solver", *keys]
    )
    is_baseline = runs["solver"] == baseline
    pairs = runs[~is_baseline].merge(runs[is_baseline], on=keys, suffixes=("", "_baseline"))
    pairs = pairs[~pairs["is_noisy"] | (pairs["budget"] == pairs["budget_baseline"])].copy()
    rule = "a pair needs the same problem, settings of it, cost and seed, and under noise budget"
    if pairs.empty:
        raise NoComparison(f"no other solver shares a run with baseline={baseline}: {rule}")
    if apart := sorted(set(labels) - {baseline, *pairs["solver"]}):
        notes.append(f"No run of {', '.join(apart)} pairs with one of {baseline}: {rule}.")

    budgets = np.minimum(pairs["budget"], pairs["budget_baseline"])
    for prefix, suffix in (("", ""), ("baseline_", "_baseline")):
        times = pairs[f"time{suffix}"]
        costs = stats.log_costs(times.to_numpy(), budgets.to_numpy())
        pairs[f"{prefix}solved"] = times <= budgets
        pairs[f"{prefix}log_cost"] = pairs[f"log_gap{suffix}"].where(pairs["is_noisy"], costs)
    if pairs["is_noisy"].any():
        notes.append("On noisy problems, the true final gaps stand in place of the evaluations.")
    return pairs


def by_group(pairs: pd.DataFrame) -> pd.DataFrame:
    """The ratios of evaluations. A solver's first row is over all its problems."""
    rows = []
    for solver, own in pairs.groupby("solver"):
        groups = list(own.groupby("group")) if pairs["group"].nunique() > 1 else []
        for group, part in [(OVERALL, own), *groups]:
            changes = part.assign(change=part["log_cost"] - part["baseline_log_cost"])
            table = changes.pivot(index="task", columns="seed", values="change").to_numpy()
            # Afresh, so that no row depends on the others.
            ratios = np.exp(mean_with_interval(table, np.random.default_rng(0)))
            solved = part["solved"].sum(), part["baseline_solved"].sum()
            rows.append((solver, group, *ratios, *solved, len(part)))
    columns = ["solver", "group", "ratio", "low", "high", "solved", "baseline_solved", "runs"]
    return pd.DataFrame(rows, columns=columns)


def by_problem(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each side's evaluations, as a geometric mean over the seeds."""
    groups = pairs.rename(columns={"task": "problem"}).groupby(["solver", "group", "problem"])
    table = np.exp(groups[["log_cost", "baseline_log_cost"]].mean())
    table.columns = ["evals", "baseline_evals"]
    table["ratio"] = table["evals"] / table["baseline_evals"]
    counts = groups[["solved", "baseline_solved"]].sum().assign(runs=groups.size())
    return table.join(counts).reset_index()


def brief(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the output of `by_group` into text."""
    shown = table[["solver", "group"]].copy()
    shown["ratio"] = [with_interval(*row) for row in table[["ratio", "low", "high"]].to_numpy()]
    shown["evaluations"] = np.select(
        [table["high"] < 1, table["low"] > 1], ["fewer", "more"], "no clear difference"
    )
    return shown.join(table[["solved", "baseline_solved", "runs"]]).rename(
        columns={"baseline_solved": "baseline solved"}
    )

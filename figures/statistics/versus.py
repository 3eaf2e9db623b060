"""Every solver against one baseline, on the runs that both have made."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from figures.output.tables import with_interval
from figures.statistics import measures as stats
from figures.statistics.labels import solver_labels
from figures.statistics.paired import mean_with_interval, share_with_interval
from figures.statistics.settings import ranks
from problems.base import Array

OVERALL = "all"
BLIND = "neither solves"
STEPS = (1, 2, 6)  # The fixed budgets within each decade, from 10.
LARGEST_GAP = 1e30  # It stands for a run without a finite value.


class NoComparison(ValueError):
    """The runs do not allow it. The message names the cause."""


def paired_runs(runs: pd.DataFrame, baseline: str, notes: list[str]) -> pd.DataFrame:
    """Return a row for each run that the baseline has made too, with both sides' costs.

    Of a solver's runs on one problem and seed, that with the largest budget counts. A pair is
    judged at the smaller of its two budgets.
    """
    names = solver_labels(runs)
    if baseline not in set(names) and baseline in set(
        plain := solver_labels(runs, in_numbers=True)
    ):
        names = plain
    runs = runs.assign(solver=names, time=stats.solution_times(runs))
    runs["row"], runs["rank"] = np.arange(len(runs)), runs["solver"].map(ranks(runs["solver"]))
    runs["log_gap"] = np.log(np.minimum(stats.final_gaps(runs), LARGEST_GAP))
    labels = list(runs["solver"].unique())
    if baseline not in labels:
        raise NoComparison(
            f"baseline={baseline} is none of the labels here: {', '.join(map(repr, labels))}"
        )
    keys = ["group", "task", "seed"]
    runs = runs.sort_values("budget", kind="stable").drop_duplicates(["solver", *keys], keep="last")
    runs = runs.sort_values(["rank", "group", "row"])
    runs = runs[["solver", *keys, "row", "budget", "time", "log_gap", "is_noisy"]]
    is_baseline = runs["solver"] == baseline
    pairs = runs[~is_baseline].merge(runs[is_baseline], on=keys, suffixes=("", "_baseline"))
    pairs = pairs[~pairs["is_noisy"] | (pairs["budget"] == pairs["budget_baseline"])].copy()
    rule = "a pair needs the same problem, settings of it, cost and seed, and under noise budget"
    if pairs.empty:
        raise NoComparison(f"no other solver shares a run with baseline={baseline}: {rule}")
    if apart := sorted(set(labels) - {baseline, *pairs["solver"]}):
        notes.append(f"No run of {', '.join(apart)} pairs with one of {baseline}: {rule}.")

    budgets = pairs["budget"] = np.minimum(pairs["budget"], pairs["budget_baseline"])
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
    for solver, group, part in _groups(pairs):
        table = by_task_and_seed(part, (part["log_cost"] - part["baseline_log_cost"]).to_numpy())
        # Afresh, so that no row depends on the others.
        ratios = np.exp(mean_with_interval(table, np.random.default_rng(0)))
        solved = part["solved"].sum(), part["baseline_solved"].sum()
        rows.append((solver, group, *ratios, *solved, len(part)))
    columns = ["solver", "group", "ratio", "low", "high", "solved", "baseline_solved", "runs"]
    return pd.DataFrame(rows, columns=columns)


def by_budget(runs: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """The share of pairs in which the solver is lower, among those whose budget goes so far."""
    # Below the gap at which runs stop, their values say nothing.
    runs = runs.assign(tolerance=runs[["tolerance", "stops_at"]].max(axis=1))
    rows = []
    for solver, group, part in _groups(pairs):
        budgets, is_noisy = part["budget"].to_numpy(), part["is_noisy"].to_numpy()
        grid = fixed_budgets(budgets.max(), budgets.min(), *budgets[is_noisy])
        own, other = (runs.iloc[part[name]] for name in ("row", "row_baseline"))
        minimum, tolerance = own[["minimum", "tolerance"]].to_numpy().T[..., None]
        scores = wins(stats.gaps_at(own, grid), stats.gaps_at(other, grid), minimum, tolerance)
        for evals, column in zip(grid, scores.T, strict=True):
            # A noisy run has one value, at its end.
            if (counts := np.where(is_noisy, budgets == evals, budgets >= evals)).any():
                table = by_task_and_seed(part[counts], column[counts])
                rows.append((solver, group, evals, *share_with_interval(table), counts.sum()))
    return pd.DataFrame(rows, columns=["solver", "group", "evals", "wins", "low", "high", "runs"])


def fixed_budgets(largest: int, *more: int) -> list[int]:
    steps = (step * 10**decade for decade in range(1, len(str(largest))) for step in STEPS)
    return sorted({largest, *more, *(evals for evals in steps if evals < largest)})


def wins(gaps: Array, others: Array, minimum: Array, tolerance: Array) -> Array:
    """Return 1 where the first gap is lower, 0 where the other is, and ½ for a tie."""
    margin = stats.resolution(np.minimum(gaps, others), minimum, tolerance)
    return 0.5 + (gaps + margin < others) / 2 - (others + margin < gaps) / 2


def _groups(pairs: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for solver, own in pairs.groupby("solver", sort=False):
        groups = list(own.groupby("group")) if pairs["group"].nunique() > 1 else []
        for group, part in [(OVERALL, own), *groups]:
            yield str(solver), str(group), part


def by_task_and_seed(pairs: pd.DataFrame, values: Array) -> Array:
    rows, columns = (pd.factorize(pairs[name], sort=True)[0] for name in ("task", "seed"))
    table = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    table[rows, columns] = values
    return table


def by_problem(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each side's evaluations, as a geometric mean over the seeds."""
    groups = pairs.rename(columns={"task": "problem"}).groupby(
        ["solver", "group", "problem"], sort=False
    )
    table = np.exp(groups[["log_cost", "baseline_log_cost"]].mean())
    table.columns = ["evals", "baseline_evals"]
    table["ratio"] = table["evals"] / table["baseline_evals"]
    counts = groups[["solved", "baseline_solved"]].sum().assign(runs=groups.size())
    return table.join(counts).reset_index()


def brief(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the output of `by_group` into text."""
    shown = table[["solver", "group"]].copy()
    shown["ratio"] = [with_interval(*row) for row in table[["ratio", "low", "high"]].to_numpy()]
    is_blind = (table["solved"] + table["baseline_solved"] == 0) & (table["ratio"] == 1)
    shown["evaluations"] = np.select(
        [table["high"] < 1, table["low"] > 1, is_blind],
        ["fewer", "more", BLIND],
        "no clear difference",
    )
    return shown.join(table[["solved", "baseline_solved", "runs"]]).rename(
        columns={"baseline_solved": "baseline solved"}
    )


def brief_by_budget(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the output of `by_budget` into text."""
    shown = table[["solver", "group", "evals"]].copy()
    shown["wins"] = [with_interval(*row) for row in table[["wins", "low", "high"]].to_numpy()]
    shown["value"] = np.select(
        [table["low"] > 0.5, table["high"] < 0.5], ["lower", "higher"], "no clear difference"
    )
    return shown.join(table["runs"])


def at_a_glance(table: pd.DataFrame) -> pd.DataFrame:
    """Each solver's overall rows of `by_budget`, at the powers of ten from 100 and at the end."""
    overall = table[table["group"] == OVERALL]
    is_last = ~overall.duplicated("solver", keep="last")
    is_round = (np.log10(overall["evals"]) % 1 == 0) & (overall["evals"] >= 100)
    return brief_by_budget(overall[is_last | is_round]).drop(columns="group")

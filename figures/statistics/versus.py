"""Every solver against one baseline, on the runs that both have made.

The runs' curves must hold across problems.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from figures.output.tables import with_interval
from figures.statistics import measures as stats
from figures.statistics.keys import Key, ranks
from figures.statistics.left_out import left_out
from figures.statistics.paired import mean_with_interval, share_with_interval
from problems.base import Array

OVERALL, UNCLEAR = "all", "no clear difference"
PAIRING = "a pair needs the same problem, settings of it, cost and seed (under noise, budget too)"
STEPS = (1, 2, 6)  # The fixed budgets within each decade, from 10.
LARGEST_GAP = 1e30  # It stands for a run without a finite value.


def paired_runs(runs: pd.DataFrame, baseline: Key) -> pd.DataFrame:
    """Return a row for each run that the baseline has made too, with both sides' costs.

    Of a solver's runs on one problem and seed, that with the largest budget counts. A pair is
    judged at the smaller of its two budgets.
    """
    gaps, keys = np.minimum(stats.final_gaps(runs), LARGEST_GAP), ["group", "task", "seed"]
    order = runs["curve"].map(ranks(runs["curve"]))
    runs = runs[[*keys, "budget", "solved_at", "is_noisy", "minimum_known"]].assign(
        solver=runs["curve"], rank=order, row=np.arange(len(runs)), log_gap=np.log(gaps)
    )
    is_baseline = runs["solver"] == baseline
    pairs = runs[~is_baseline].merge(runs[is_baseline], on=keys, suffixes=("", "_baseline"))
    pairs = pairs[~pairs["is_noisy"] | (pairs["budget"] == pairs["budget_baseline"])]
    pairs = pairs.sort_values(["budget", "budget_baseline"])
    pairs = pairs.drop_duplicates(["solver", *keys], keep="last")
    pairs = pairs.sort_values(["rank", "group", "row"], ignore_index=True)
    budgets = pairs["budget"] = np.minimum(pairs["budget"], pairs["budget_baseline"])
    for side in ("", "_baseline"):
        costs = stats.log_costs(times := pairs[f"solved_at{side}"], budgets)
        pairs[f"solved{side}"] = times <= budgets
        pairs[f"log_cost{side}"] = pairs[f"log_gap{side}"].where(pairs["is_noisy"], costs)
    return pairs


def unpaired(name: str, runs: pd.DataFrame, pairs: pd.DataFrame) -> list[tuple]:
    reason = f"{PAIRING}, and a solver's largest budget counts"
    return left_out(name, runs, pd.concat(sides(runs, pairs)), reason)


def sides(runs: pd.DataFrame, pairs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the baseline's run of each pair, and the other one."""
    return runs.iloc[pairs["row_baseline"]], runs.iloc[pairs["row"]]


def ratio(pairs: pd.DataFrame, logarithms: Array) -> tuple[float, ...]:
    """Return the geometric mean and its interval, which depends on no other row's draws."""
    table = by_task_and_seed(pairs, logarithms)
    return tuple(np.exp(mean_with_interval(table, np.random.default_rng(0))))


def by_group(pairs: pd.DataFrame) -> pd.DataFrame:
    """The ratios of evaluations. A solver's first row is over all its problems."""
    rows = []
    for solver, group, part in _groups(pairs):
        ratios = ratio(part, part["log_cost"] - part["log_cost_baseline"])
        solved = part["solved"].sum(), part["solved_baseline"].sum()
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
        for evals, column in zip(grid, scores(runs, part, grid).T, strict=True):
            # A noisy run has one value, at its end.
            if (counts := np.where(is_noisy, budgets == evals, budgets >= evals)).any():
                table = by_task_and_seed(part[counts], column[counts])
                rows.append((solver, group, evals, *share_with_interval(table), counts.sum()))
    return pd.DataFrame(rows, columns=["solver", "group", "evals", "wins", "low", "high", "runs"])


def fixed_budgets(largest: int, *more: int) -> list[int]:
    steps = (step * 10**decade for decade in range(1, len(str(largest))) for step in STEPS)
    return sorted({largest, *more, *(evals for evals in steps if evals < largest)})


def scores(runs: pd.DataFrame, pairs: pd.DataFrame, budgets: list[int]) -> Array:
    """Return the other side's wins over the baseline, with a column for each budget."""
    baseline, other = sides(runs, pairs)
    minimum, tolerance = other[["minimum", "tolerance"]].to_numpy().T[..., None]
    return wins(stats.gaps_at(other, budgets), stats.gaps_at(baseline, budgets), minimum, tolerance)


def wins(gaps: Array, others: Array, minimum: Array, tolerance: Array) -> Array:
    """Return 1 where the first gap is lower, 0 where the other is, and ½ for a tie."""
    margin = stats.resolution(np.minimum(gaps, others), minimum, tolerance)
    return 0.5 + (gaps + margin < others) / 2 - (others + margin < gaps) / 2


def _groups(pairs: pd.DataFrame) -> Iterator[tuple[Key, str, pd.DataFrame]]:
    for solver, own in pairs.groupby("solver", sort=False):
        # A setting, unlike a problem's group, is a key. It is named even if it is the only one.
        is_named = pairs["group"].nunique() > 1 or isinstance(own["group"].iloc[0], Key)
        groups = list(own.groupby("group")) if is_named else []
        for group, part in [(OVERALL, own), *groups]:
            yield solver, str(group), part


def by_task_and_seed(pairs: pd.DataFrame, values: Array) -> Array:
    rows, columns = (pd.factorize(pairs[name], sort=True)[0] for name in ("task", "seed"))
    table = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    table[rows, columns] = values
    return table


def by_problem(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each side's evaluations, as a geometric mean over the seeds."""
    groups = pairs.assign(problem=pairs["task"]).groupby(["solver", "group", "problem"], sort=False)
    table = np.exp(groups[["log_cost", "log_cost_baseline"]].mean())
    table.columns = ["evals", "baseline_evals"]
    table["ratio"] = table["evals"] / table["baseline_evals"]
    counts = groups.agg(solved=("solved", "sum"), baseline_solved=("solved_baseline", "sum"))
    return table.join(counts.assign(runs=groups.size())).reset_index()


def brief(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the output of `by_group` into text."""
    shown = table[["solver", "group"]].copy()
    shown["ratio"] = [with_interval(*row) for row in table[["ratio", "low", "high"]].to_numpy()]
    is_blind = (table["solved"] + table["baseline_solved"] == 0) & (table["ratio"] == 1)
    cases = [table["high"] < 1, table["low"] > 1, is_blind]
    shown["evaluations"] = np.select(cases, ["fewer", "more", "neither solves"], UNCLEAR)
    counts = table[["solved", "baseline_solved", "runs"]]
    return shown.join(counts.rename(columns={"baseline_solved": "baseline solved"}))


def brief_by_budget(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the output of `by_budget` into text."""
    shown = table[["solver", "group", "evals"]].copy()
    shown["wins"] = [with_interval(*row) for row in table[["wins", "low", "high"]].to_numpy()]
    cases = [table["low"] > 0.5, table["high"] < 0.5]
    shown["value"] = np.select(cases, ["lower", "higher"], UNCLEAR)
    return shown.join(table["runs"])


def at_a_glance(table: pd.DataFrame) -> pd.DataFrame:
    """Each solver's overall rows of `by_budget`, at the powers of ten from 100 and at the end."""
    overall = table[table["group"] == OVERALL]
    is_last = ~overall.duplicated("solver", keep="last")
    is_round = (np.log10(overall["evals"]) % 1 == 0) & (overall["evals"] >= 100)
    return brief_by_budget(overall[is_last | is_round]).drop(columns="group")

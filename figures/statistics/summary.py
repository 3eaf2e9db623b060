"""The statistics of each task and curve, as tables of numbers and as tables to read."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from figures.output.section import Table
from figures.output.tables import Best, number, with_interval
from figures.statistics import measures as stats
from figures.statistics.labels import across_problems, ordered
from figures.statistics.settings import as_columns

ERT_TARGETS = (1e2, 1e1, 1e0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)
BEST = Best(["problem"], lowest=["ERT", "median gap"], highest=["success rate"])


def curves(runs: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    for (task, curve), group in runs.groupby(["task", "curve"], sort=False):
        yield {"problem": task, "solver": curve}, group.sort_values("seed")


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for names, group in curves(runs):
        rng = np.random.default_rng(0)  # Afresh, so that no row depends on the others.
        solved, spent = group["solved"].to_numpy(), stats.evaluations_spent(group)
        row = names | {
            "dim": group["dim"].iloc[0],
            "budget": group["budget"].iloc[0],
            "gap_to": "minimum" if group["minimum_known"].iloc[0] else "best found",
            "runs": len(group),
            "unfinished": int((~group["finished"]).sum()),
            "solved": int(solved.sum()),
            "below_minimum": int(stats.is_below_minimum(group).sum()),
        }
        erts = stats.bootstrap(stats.expected_runtime, spent, solved, rng=rng)
        gaps = stats.bootstrap(stats.median, stats.final_gaps(group), rng=rng)
        found = stats.share(solved), stats.interval(erts), stats.interval(gaps)
        for name, ends in zip(("success", "ert", "median_gap"), found, strict=True):
            row |= zip((name, f"{name}_low", f"{name}_high"), ends, strict=True)
        if "ctol" in group["config"].iloc[0]["problem"]:
            row["constraint_calls"] = stats.constraint_calls(group)
        rows.append(row)
    return pd.DataFrame(rows)


def brief(table: pd.DataFrame, intervals: bool = False) -> pd.DataFrame:
    """Turn a summary into text."""

    def text(name: str) -> list[str]:
        rows = table[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        return [with_interval(*row) if intervals else number(row[0]) for row in rows]

    shown = table[["problem", "solver"]].copy()
    shown["solved"] = table["solved"].astype(str) + "/" + table["runs"].astype(str)
    if table["unfinished"].any():
        shown["unfinished"] = table["unfinished"]
    if table["below_minimum"].any():
        shown["below minimum"] = table["below_minimum"]
    if intervals:
        shown["success rate"] = text("success")
    shown["ERT"], shown["median gap"] = text("ert"), text("median_gap")
    if "constraint_calls" in table:
        shown["constraint calls"] = table["constraint_calls"].map(number)
    if (table["gap_to"] != "minimum").any():
        shown["gap to"] = table["gap_to"]
    return shown


def solved_text(runs: pd.DataFrame) -> str:
    return f"{runs['solved'].sum()}/{len(runs)}"


def by_group(runs: pd.DataFrame) -> pd.DataFrame:
    """A table to read, with each group's runs solved and their geometric mean of evaluations."""
    runs = ordered(across_problems(runs), "curve").sort_values("group", kind="stable")
    runs["cost"] = stats.log_costs(runs["solved_at"].to_numpy(), runs["budget"].to_numpy())
    rows = [
        (*names, part["task"].nunique(), solved_text(part), number(np.exp(part["cost"].mean())))
        for names, part in runs.groupby(["group", "curve"], sort=False)
    ]
    return pd.DataFrame(rows, columns=["group", "solver", "problems", "solved", "evaluations"])


def summary_table(name: str, caption: str, runs: pd.DataFrame) -> Table:
    numbers = summary(runs)
    return Table(name, caption, numbers, brief(numbers, intervals=True), BEST)


def fixed_budget(runs: pd.DataFrame) -> pd.DataFrame:
    """The quartiles of the gap at each power of ten from 100, and at the budget."""
    rows = []
    for names, group in curves(runs):
        budget = int(group["budget"].iloc[0])
        budgets = [*(10**i for i in range(2, len(str(budget - 1)))), budget]
        quartiles = stats.quantile(stats.gaps_at(group, budgets), [0.25, 0.5, 0.75], axis=0)
        for evals, (low, middle, high) in zip(budgets, quartiles.T, strict=True):
            rows.append(names | {"evals": evals, "median_gap": middle, "q25": low, "q75": high})
    return pd.DataFrame(rows)


def ecdf(runs: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(pd.DataFrame(names | stats.ecdf(group, 26)) for names, group in curves(runs))


def ert_by_target(runs: pd.DataFrame) -> pd.DataFrame:
    """ERT at each target that runs were free to reach, and at the problem's own gap."""
    rows = []
    for names, group in curves(runs):
        finest = min(group["stops_at"].iloc[0], group["tolerance"].iloc[0])
        gaps = sorted({group["tolerance"].iloc[0], *(g for g in ERT_TARGETS if g >= finest)})[::-1]
        times = np.where(group["finished"], stats.hitting_times(group, gaps).T, np.inf)
        reached = np.isfinite(times)
        spent = stats.evaluations_spent(group, times)
        erts = stats.bootstrap(stats.expected_runtime, spent, reached, rng=np.random.default_rng(0))
        for gap, count, ert in zip(gaps, reached.sum(axis=1), erts, strict=True):
            rows.append((*names.values(), gap, len(group), count, *stats.interval(ert)))
    columns = ["problem", "solver", "target", "runs", "reached", "ert", "ert_low", "ert_high"]
    return pd.DataFrame(rows, columns=columns)


def each_run(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each run: its outcome, and its settings under their Hydra keys."""
    table = runs[["run_id", "problem", "solver", "seed", "evals", "best_f", "solved"]].assign(
        seconds=runs["seconds"].round(4),
        solved_at=runs["solved_at"].where(runs["solved"]).astype("Int64"),
        final_gap=stats.final_gaps(runs),
    )
    table = table.join(runs[["nfev", "njev", "stop"]]).reset_index(drop=True)
    configs = dict(zip(runs["setting_id"], runs["config"], strict=True))
    cells = {setting: as_columns(config) for setting, config in configs.items()}
    settings = pd.DataFrame([cells[setting] for setting in runs["setting_id"]], dtype=object)
    return table.join(settings[sorted(settings)])

"""Which curve is best on a task, by rank tests, and how many seeds an open question needs."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy import special

from figures.statistics import measures as stats
from figures.statistics.summary import brief

SIGNIFICANCE, POWER = 0.05, 0.8
NO_WINNER = "no clear winner"
MOST_SEEDS = 1000


def best_row(table: pd.DataFrame) -> pd.DataFrame:
    """Return the best of one task's summary. ERT to the best value found would reward luck."""
    known = (table["gap_to"] == "minimum").all()
    return table.sort_values(["ert", "median_gap"] if known else ["median_gap", "ert"]).head(1)


def rank_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Mann-Whitney tests of every two curves on a task, Holm-adjusted within that task."""
    from scipy.stats import mannwhitneyu  # Slow to load, and `nlqn run` does without it.

    rows = []
    for task, on_task in runs.groupby("task", sort=False):
        budgets = on_task.groupby("curve", sort=False)["budget"].first()
        curve_of = on_task["curve"].to_numpy()
        outcomes = {budget: _outcomes(on_task, budget) for budget in set(budgets)}
        resolution = on_task["minimum"].iloc[0], on_task["tolerance"].iloc[0]
        for name, other in itertools.combinations(budgets.index, 2):
            budget = min(budgets[name], budgets[other])
            first, second = (outcomes[budget][curve_of == curve] for curve in (name, other))
            ranks = _ranks(np.vstack((first, second)), *resolution)
            test = mannwhitneyu(ranks[len(first) :], ranks[: len(first)])
            wins = test.statistic / (len(first) * len(second))
            p = np.nan_to_num(test.pvalue, nan=1.0)
            needed = seeds_needed(wins, math.comb(len(budgets), 2), min(len(first), len(second)))
            rows.append((task, name, other, budget, wins, p, needed))
    columns = ["problem", "first", "second", "evals", "first_wins", "p", "seeds_needed"]
    table = pd.DataFrame(rows, columns=columns).astype({"p": float, "seeds_needed": float})
    table["p_holm"] = table.groupby("problem")["p"].transform(lambda p: stats.holm(p.to_numpy()))
    is_clear = table["p_holm"] < SIGNIFICANCE
    better = table["first"].where(table["first_wins"] > 0.5, table["second"])
    table["better"] = better.astype(object).where(is_clear, "")
    table["seeds_needed"] = table.pop("seeds_needed").mask(is_clear)
    return table


def seeds_needed(wins: float, tests: int, seeds: int) -> float:
    """Return the seeds at which a test would probably tell two curves apart (Noether, 1987).

    `wins` is taken as the true chance that a run of one ranks better.
    """
    if wins == 0.5:
        return math.inf
    z = special.ndtri(1 - SIGNIFICANCE / (2 * tests)) + special.ndtri(POWER)
    return max(math.ceil(z**2 / (6 * (wins - 0.5) ** 2)), seeds + 1)


def leaders(table: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """Each task's best row of a summary, with the others that it does not clearly beat."""
    best = pd.concat([best_row(group) for _, group in table.groupby("problem", sort=False)])
    tests_of = dict(list(tests.groupby("problem")))
    found = []
    for task, curve in zip(best["problem"], best["solver"], strict=True):
        own = tests_of.get(task, tests[:0])
        own = own[(own["first"] == curve) | (own["second"] == curve)]
        left = own[own["better"] != curve]
        unbeaten = list(left["second"].where(left["first"] == curve, left["first"]))
        found.append((len(own), unbeaten, left["seeds_needed"].max()))
    columns = ["rivals", "unbeaten", "seeds_needed"]
    return best.join(pd.DataFrame(found, columns=columns, index=best.index))


def verdicts(table: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """The best curve on each task, and how many of the others it beats in the rank tests."""
    best = leaders(table, tests)
    shown = brief(best).rename(columns={"solver": "best solver"})
    wins = best["rivals"] - best["unbeaten"].map(len)
    shown.loc[(wins == 0) & (best["rivals"] > 0), "best solver"] = NO_WINNER
    shown["significantly better than"] = [
        f"{count} of {total} others" if total else "it ran alone"
        for count, total in zip(wins, best["rivals"], strict=True)
    ]
    shown["seeds needed"] = best["seeds_needed"].map(seeds_text)
    return shown


def seeds_text(seeds: float) -> str:
    return "" if math.isnan(seeds) else f"over {MOST_SEEDS}" if seeds > MOST_SEEDS else f"{seeds:g}"


def _outcomes(runs: pd.DataFrame, budget: int) -> np.ndarray:
    """Return each run's evaluations and, if it has not solved within the budget, its gap."""
    times = runs["solved_at"]
    gaps = np.where(times <= budget, 0, stats.gaps_at(runs, budget)[:, 0])
    return np.column_stack((np.minimum(times, budget + 1), gaps))


def _ranks(outcomes: np.ndarray, minimum: float, tolerance: float) -> np.ndarray:
    """As in COCO: solved runs by their evaluations, then the others by their gap."""
    gaps, places = np.unique(outcomes[:, 1], return_inverse=True)
    # Neighbouring gaps within the problem's resolution are one level.
    is_apart = np.diff(gaps) > stats.resolution(gaps[:-1], minimum, tolerance)
    keys = np.column_stack((outcomes[:, 0], np.append(0, is_apart.cumsum())[places]))
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

"""Ours against its peers, and against itself without a part. Ours is the baseline of the pairs."""

from typing import Any

import numpy as np
import pandas as pd

from figures.output.tables import number, with_interval
from figures.statistics import measures as stats
from figures.statistics import versus
from figures.statistics.paired import mean_with_interval, share_with_interval
from figures.statistics.summary import solved_text

AHEAD, TIE, BEHIND = "ahead", "no clear difference", "behind"
SAME_GAP = 1e-6  # Relative. Equal minima differ by rounding.
BUDGETS = (200, 600, 10_000)


def against_best_peer(runs: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem. Its best peer is chosen with hindsight."""
    rows = []
    for task, contest in pairs.groupby("task", sort=False):
        own, peer = versus.sides(runs, best := _best(contest))
        by_gap = _goes_by_gap(pd.concat((own, peer)))
        ratio, low, high = _ratio(best, "log_gap" if by_gap else "log_cost")
        verdict = BEHIND if low > 1 + SAME_GAP else AHEAD if high < 1 - SAME_GAP else TIE
        outcomes = _outcome(own), best["solver"].iloc[0], _outcome(peer)
        compared = "gap" if by_gap else "evaluations"
        rows.append((task, *outcomes, compared, with_interval(ratio, low, high), verdict))
    columns = ["problem", "we", "best peer", "its result", "compared by", "ratio", "we are"]
    return pd.DataFrame(rows, columns=columns)


def standing(runs: pd.DataFrame, pairs: pd.DataFrame) -> dict[str, Any]:
    """Sum a set of problems up. A ratio comes with the ends of its interval."""
    contests = [part for _, part in pairs.groupby("task", sort=False)]
    counts = pairs.groupby("solver")["task"].transform("nunique")
    single, each = _best(pairs[counts == counts.max()]), pd.concat(map(_best, contests))
    unseen = pd.concat(
        held[held["solver"].isin(_best(part[part["seed"] != seed])["solver"])]
        for part in contests
        for seed, held in part.groupby("seed")
    )
    own, verdicts = runs.iloc[pairs["row_baseline"].unique()], against_best_peer(runs, pairs)
    sides = {"us": own, "the best single peer": single, "each problem's best": each}
    return {
        "problems": len(contests),
        "runs": len(own),
        **{
            f"solved by {name}": "n/a" if own["is_noisy"].all() else part["solved"].sum()
            for name, part in sides.items()
        },
        "best single peer": single["solver"].iloc[0],
        "ratio to that peer": _ratio(single),
        "ratio to each problem's best": _ratio(each),
        "with that best chosen on other seeds": _ratio(unseen),
        "won": sum(verdicts["we are"] == AHEAD),
        "lost": sum(verdicts["we are"] == BEHIND),
        "our paired runs": runs.iloc[np.intersect1d(single["row_baseline"], each["row_baseline"])],
    }


def at_fixed_budgets(runs: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Of the pairs that differ, the share in which ours is lower, with its interval."""
    rows = []
    for peer, part in pairs.groupby("solver", sort=False):
        budgets = [evals for evals in BUDGETS if evals <= part["budget"].min()]
        for evals, column in zip(budgets, 1 - versus.scores(runs, part, budgets).T, strict=True):
            differ, shares = column != 0.5, (np.nan, 0.0, 1.0)
            if differ.any():
                shares = share_with_interval(versus.by_task_and_seed(part[differ], column[differ]))
            rows.append((peer, f"at {evals:,}", shares[0], with_interval(*shares)))
    return pd.DataFrame(rows, columns=["peer", "evals", "lower", "text"])


def ablation(runs: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Each variant's cost over the baseline's."""
    whole = runs.iloc[pairs["row_baseline"].unique()]
    rows = [(name, solved_text(whole), "", "") for name in whole["curve"][:1]]
    for variant, part in pairs.groupby("solver", sort=False):
        changes = part["log_cost"] - part["log_cost_baseline"]
        by_task, by_seed = (changes.groupby(part[name]).mean() for name in ("task", "seed"))
        # Its few problems were chosen for the part, so only the seeds are a sample.
        ratio = np.exp(mean_with_interval(by_seed.to_numpy()[None], np.random.default_rng(0)))
        worst = f"{by_task.idxmax()}: {number(np.exp(by_task.max()))}"
        rows.append((variant, solved_text(part), with_interval(*ratio), worst))
    return pd.DataFrame(rows, columns=["solver", "solved", "cost ratio", "highest on"])


def _goes_by_gap(runs: pd.DataFrame) -> bool:
    """Evaluations to the best value found would reward luck."""
    return bool(runs["is_noisy"].all() or not (runs["solved"] & runs["minimum_known"]).any())


def _best(pairs: pd.DataFrame) -> pd.DataFrame:
    """Keep the pairs of the peer with the lowest mean cost."""
    order = ["log_gap"] if _goes_by_gap(pairs) else ["log_cost", "log_gap"]
    # Rounded, so that peers that never solve tie on their cost.
    means = pairs.groupby("solver", sort=False)[order].mean().round(9)
    return pairs[pairs["solver"].isin(means.sort_values(order, kind="stable").index[:1])]


def _ratio(pairs: pd.DataFrame, measure: str = "log_cost") -> tuple[float, ...]:
    """Ours over the peer's. A run without a finite value counts as the worst that has one."""
    both = pairs[[f"{measure}_baseline", measure]].to_numpy()
    if not (finite := both[both < np.log(versus.LARGEST_GAP)]).size:
        return np.nan, np.nan, np.nan
    return versus.ratio(pairs, np.subtract(*both.clip(max=finite.max()).T))


def _outcome(runs: pd.DataFrame) -> str:
    """One cell: the ERT with the runs solved, or the median gap where ERT says nothing."""
    calls = stats.constraint_calls(runs)
    free = "" if np.isnan(calls) else f", {number(calls)} constraint calls a run"
    if _goes_by_gap(runs):
        return f"gap {number(np.median(stats.final_gaps(runs)))}{free}"
    ert = float(stats.expected_runtime(stats.evaluations_spent(runs), runs["solved"].to_numpy()))
    return f"ERT {number(ert)} ({solved_text(runs)}){free}"

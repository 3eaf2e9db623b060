"""One solver against its peers, and against itself without a part, on paired runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from figures.output.tables import number, with_interval
from figures.statistics import measures as stats
from figures.statistics.paired import mean_with_interval

AHEAD, TIE, BEHIND = "ahead", "no clear difference", "behind"
SAME_GAP = 1e-6  # Relative. Equal minima differ by rounding.


def against_best_peer(runs: pd.DataFrame, ours: str) -> pd.DataFrame:
    """A row for each problem. Its best peer is chosen with hindsight."""
    rows = []
    for task, own, peers in _contests(runs, ours):
        peer = peers[peers["curve"] == _best(peers)]
        measure = "gap" if _goes_by_gap(pd.concat((own, peer))) else "cost"
        ratio, low, high = _ratio(own, peer, measure)
        verdict = BEHIND if low > 1 + SAME_GAP else AHEAD if high < 1 - SAME_GAP else TIE
        outcomes = _outcome(own), peer["curve"].iloc[0], _outcome(peer)
        compared = "gap" if measure == "gap" else "evaluations"
        rows.append((task, *outcomes, compared, with_interval(ratio, low, high), verdict))
    columns = ["problem", "we", "best peer", "its result", "compared by", "ratio", "we are"]
    return pd.DataFrame(rows, columns=columns)


def standing(runs: pd.DataFrame, ours: str) -> dict[str, Any]:
    """Sum a set of problems up. A ratio comes with the ends of its interval."""
    _, owns, peers = zip(*_contests(runs, ours), strict=True)
    own, all_peers = pd.concat(owns), pd.concat(peers)
    counts = all_peers.groupby("curve")["task"].nunique()
    name = _best(all_peers[all_peers["curve"].map(counts) == counts.max()])
    single = all_peers[all_peers["curve"] == name]
    each = pd.concat(part[part["curve"] == _best(part)] for part in peers)
    unseen = pd.concat(
        held[held["curve"] == _best(part[part["seed"] != seed])]
        for part in peers
        for seed, held in part.groupby("seed")
    )
    verdicts = against_best_peer(runs, ours)["we are"]
    solved = " / ".join(str(part["solved"].sum()) for part in (own, single, each))
    return {
        "problems": len(owns),
        "runs": len(own),
        "solved: we / single / each": "n/a" if own["is_noisy"].all() else solved,
        "best single peer": name,
        "over it": _ratio(own, single),
        "over the best of each problem": _ratio(own, each),
        "the same, chosen on other seeds": _ratio(own, unseen),
        "problems won / lost": f"{(verdicts == AHEAD).sum()} / {(verdicts == BEHIND).sum()}",
    }


def ablation(runs: pd.DataFrame) -> pd.DataFrame:
    """Each curve's cost over the first's, on the runs that both have made."""
    (name, whole), *others = _scored(runs).groupby("curve", sort=False)
    rows = [(name, _solved(whole), "", "")]
    for curve, part in others:
        if (changes := _changes(part, whole, "cost")).empty:
            continue
        # Its few problems were chosen for the part, so only the seeds are a sample.
        by_task, by_seed = changes.mean(axis=1), changes.mean(axis=0).to_numpy()[None]
        ratio = np.exp(mean_with_interval(by_seed, np.random.default_rng(0)))
        worst = f"{by_task.idxmax()}: {number(np.exp(by_task.max()))}"
        rows.append((curve, _solved(part), with_interval(*ratio), worst))
    return pd.DataFrame(rows, columns=["solver", "solved", "cost ratio", "highest on"])


def _scored(runs: pd.DataFrame) -> pd.DataFrame:
    """`cost` and `gap` are logarithms."""
    times, gaps = stats.solution_times(runs), np.log(stats.final_gaps(runs))
    costs = np.where(runs["is_noisy"], gaps, stats.log_costs(times, runs["budget"].to_numpy()))
    return runs.assign(solved=np.isfinite(times), cost=costs, gap=gaps, time=times)


def _contests(runs: pd.DataFrame, ours: str) -> Iterator[tuple[Any, pd.DataFrame, pd.DataFrame]]:
    for task, rows in _scored(runs).groupby("task", sort=False):
        if (is_ours := rows["curve"] == ours).any() and not is_ours.all():
            yield task, rows[is_ours], rows[~is_ours]


def _goes_by_gap(runs: pd.DataFrame) -> bool:
    """Evaluations to the best value found would reward luck."""
    return bool(runs["is_noisy"].all() or not (runs["solved"] & runs["minimum_known"]).any())


def _best(runs: pd.DataFrame) -> Any:
    """Return the curve with the lowest mean cost, or None if there is no run."""
    order = ["gap"] if _goes_by_gap(runs) else ["cost", "gap"]
    # Rounded, so that curves that never solve tie on their cost.
    means = runs.groupby("curve", sort=False)[order].mean().round(9)
    return next(iter(means.sort_values(order, kind="stable").index), None)


def _changes(own: pd.DataFrame, other: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return a row for each task and a column for each seed."""
    # A run without a finite value counts as the worst that has one.
    first, second = (part.set_index(["task", "seed"])[measure] for part in (own, other))
    worst = pd.concat((first, second)).replace(np.inf, np.nan).max()
    return (first.clip(upper=worst) - second.clip(upper=worst)).dropna().unstack()


def _ratio(own: pd.DataFrame, other: pd.DataFrame, measure: str = "cost") -> tuple[float, ...]:
    if (changes := _changes(own, other, measure)).empty:
        return np.nan, np.nan, np.nan
    return tuple(np.exp(mean_with_interval(changes.to_numpy(), np.random.default_rng(0))))


def _solved(runs: pd.DataFrame) -> str:
    return f"{runs['solved'].sum()}/{len(runs)}"


def _outcome(runs: pd.DataFrame) -> str:
    """One cell: the ERT with the runs solved, or the median gap where ERT says nothing."""
    calls = np.nan
    if "ctol" in runs["config"].iloc[0]["problem"]:
        calls = runs[["constr_nfev", "constr_njev"]].to_numpy(dtype=float).sum(axis=1).mean()
    free = "" if np.isnan(calls) else f", {number(calls)} constraint calls a run"
    if _goes_by_gap(runs):
        return f"gap {number(np.median(np.exp(runs['gap'])))}{free}"
    spent = stats.evaluations_spent(runs, runs["time"].to_numpy())
    ert = float(stats.expected_runtime(spent, runs["solved"].to_numpy()))
    return f"ERT {number(ert)} ({_solved(runs)}){free}"

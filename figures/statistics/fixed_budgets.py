"""One solver against each of its peers, by their values after fixed numbers of evaluations."""

import numpy as np
import pandas as pd

from figures.output.tables import with_interval
from figures.statistics import measures, versus
from figures.statistics.paired import share_with_interval

BUDGETS = (200, 600, 10_000)


def against_each_peer(runs: pd.DataFrame, ours: str) -> pd.DataFrame:
    """Of the paired runs that differ, the share in which `ours` is lower, with its interval."""
    pairs, rows = versus.paired_runs(runs, ours, []), []
    for peer, part in pairs.groupby("solver", sort=False):
        own, other = (runs.iloc[part[name]] for name in ("row_baseline", "row"))
        minimum, tolerance = own[["minimum", "tolerance"]].to_numpy().T[..., None]
        budgets = [evals for evals in BUDGETS if evals <= part["budget"].min()]
        gaps = (measures.gaps_at(side, budgets) for side in (own, other))
        scores = versus.wins(next(gaps), next(gaps), minimum, tolerance)
        for evals, column in zip(budgets, scores.T, strict=True):
            differ, shares = column != 0.5, (np.nan, 0.0, 1.0)
            if differ.any():
                shares = share_with_interval(versus.by_task_and_seed(part[differ], column[differ]))
            rows.append((peer, evals, *shares, differ.sum()))
    return pd.DataFrame(rows, columns=["peer", "evals", "lower", "low", "high", "differ"])


def by_peer(shares: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return text, with a column for each budget."""
    cells = [with_interval(*row) for row in shares[["lower", "low", "high"]].to_numpy()]
    shares = shares.assign(cell=cells, evals=shares["evals"].map("at {:,}".format))
    table = shares.pivot_table("cell", keys, "evals", aggfunc="first", sort=False)
    return table.rename_axis(columns=None).reset_index()


def closest(shares: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Keep the peer that does best at each budget."""
    lowest = shares.groupby([*keys, "evals"])["lower"].transform("min")
    return shares[shares["lower"] == lowest].drop_duplicates([*keys, "evals"]).sort_values("evals")

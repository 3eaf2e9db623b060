"""The adaptive variant against its peers, and against itself without each of its parts."""

import numpy as np
import pandas as pd

from figures.output.section import Picture
from figures.output.tables import number
from figures.plots import style
from figures.plots.problem import draw_ecdf, evaluations_axis
from figures.statistics.summary import ranked

OURS = "nlqn_adaptive"
ALLOWED_FACTOR = 3
AHEAD, CLOSE, BEHIND = "ahead or level", f"behind, within {ALLOWED_FACTOR}×", "behind"


def outcome(row: pd.Series) -> str:
    """One cell: the ERT with the runs solved, or the median gap where ERT says nothing."""
    if row["solved"] and row["gap_to"] == "minimum":
        return f"ERT {number(row['ert'])} ({row['solved']}/{row['runs']})"
    return f"gap {number(row['median_gap'])}"


def against_best_peer(summary: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for problem, group in summary.groupby("problem", sort=False):
        is_ours = group["solver"] == OURS
        if is_ours.all() or not is_ours.any():
            continue
        ours, peer = group[is_ours].iloc[0], ranked(group[~is_ours]).iloc[0]
        by_ert = ours["gap_to"] == "minimum" and (ours["solved"] or peer["solved"])
        measure = "ert" if by_ert else "median_gap"
        verdict = BEHIND
        if ours[measure] <= peer[measure] * (1 + 1e-6):  # Equal minima differ by rounding.
            verdict = AHEAD
        elif by_ert and ours["ert"] <= ALLOWED_FACTOR * peer["ert"]:
            verdict = CLOSE
        rows.append((problem, outcome(ours), peer["solver"], outcome(peer), verdict))
    return pd.DataFrame(rows, columns=["problem", OURS, "best peer", "its result", "we are"])


def by_solver(summary: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem and a column for each curve."""
    cells = summary.assign(cell=summary.apply(outcome, axis=1))
    table = cells.pivot(index="problem", columns="solver", values="cell")
    table = table.loc[summary["problem"].unique(), summary["solver"].unique()]
    return table.fillna("").rename_axis(columns=None).reset_index()


@style.styled()
def compare_picture(runs: pd.DataFrame, summary: pd.DataFrame) -> Picture:
    styles, problems = style.curve_styles(runs), list(summary["problem"].unique())
    rows_height = 0.2 * len(problems) + 0.6
    figure = style.new_figure(2.5 + rows_height, list(styles.values()))
    grid = figure.add_gridspec(2, 1, height_ratios=[2.5, rows_height])
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    top = upper.subplots()
    draw_ecdf(top, runs, styles)
    evaluations_axis(top, runs["budget"].max(), first=10)
    top.set_title(f"Targets reached on all {len(problems)} problems")

    left, right = lower.subplots(1, 2, sharey=True)
    for index, (curve, rows) in enumerate(summary.groupby("solver", sort=False)):
        places = rows["problem"].map(problems.index) + 0.1 * ((index + 3) % 7 - 3)
        look = styles[curve] | {"linestyle": "none", "zorder": 3 if curve == OURS else 2}
        look |= {"markersize": 5.5 if curve == OURS else 3.8}
        left.plot(rows["ert"].where(rows["gap_to"] == "minimum"), places, **look)
        right.plot(rows["median_gap"].where(rows["success"] <= 0.5), places, **look)
    left.set(xscale="log", xlabel="ERT, where a run solved", ylim=(len(problems) - 0.5, -0.5))
    right.set(xscale="log", xlabel="Median gap, where most did not")
    left.set_yticks(np.arange(len(problems)), map(style.plain, problems), fontsize=7.5)
    for axes in (left, right):
        axes.grid(False, axis="y")
        axes.tick_params(axis="y", length=0)
        for place in range(0, len(problems), 2):
            axes.axhspan(place - 0.5, place + 0.5, color="#F2F2F2", linewidth=0, zorder=0)
    caption = (
        f"The adaptive variant and its peers, {runs['seed'].nunique()} runs each. Top: runtime "
        "ECDF over 51 targets and all problems. Bottom: each problem; further left is better."
    )
    return style.picture(figure, "compare", caption)

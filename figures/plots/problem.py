"""The plots that any results folder gets."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, NullLocator

from figures.output.section import Picture, file_name
from figures.plots import style
from figures.statistics import measures as stats
from figures.statistics.summary import summary

EVALUATIONS = "Evaluations (values + gradients)"


def draw_convergence(axes: Axes, runs: pd.DataFrame, styles: style.Styles) -> None:
    """The median gap, in the band between the quartiles."""
    for curve, group in runs.groupby("curve", sort=False):
        budgets = stats.budget_grid(group["budget"].iloc[0])
        low, middle, high = stats.quantile(stats.gaps_at(group, budgets), [0.25, 0.5, 0.75], axis=0)
        axes.plot(budgets, middle, drawstyle="steps-post", **style.line(styles[curve]))
        colour = styles[curve]["color"]
        axes.fill_between(budgets, low, high, step="post", color=colour, alpha=0.18, linewidth=0)
    if not np.isfinite(stats.final_gaps(runs)).any():
        axes.set_ylim(1, 10)  # A log axis needs some range.
    known = runs["minimum_known"].all()
    axes.set(yscale="log", ylabel="Gap to the minimum" if known else "Gap to the best value found")
    evaluations_axis(axes, runs["budget"].max())


def draw_ecdf(axes: Axes, runs: pd.DataFrame, styles: style.Styles) -> None:
    for curve, group in runs.groupby("curve", sort=False):
        budgets = stats.budget_grid(group["budget"].max())
        reached = stats.runtime_ecdf(group, budgets)
        axes.plot(budgets, reached, drawstyle="steps-post", **style.line(styles[curve]))
    axes.set(ylim=(-0.02, 1.02), ylabel="Share of (run, target) pairs")
    evaluations_axis(axes, runs["budget"].max())


def evaluations_axis(axes: Axes, budget: int, first: int = 1) -> None:
    axes.set(xscale="log", xlim=(first, max(budget, 10 * first)), xlabel=EVALUATIONS)
    axes.xaxis.set_minor_locator(NullLocator())


@style.styled()
def task_picture(runs: pd.DataFrame) -> Picture:
    task, styles = runs["task"].iloc[0], style.curve_styles(runs)
    figure = style.new_figure(2.9, [style.line(entry) for entry in styles.values()])
    left, right = figure.subplots(1, 2)
    draw_convergence(left, runs, styles)
    draw_ecdf(right, runs, styles)
    figure.suptitle(style.plain(task))
    caption = f"{task}. Left: median gap and quartiles. Right: runtime ECDF over 51 targets."
    if not runs["minimum_known"].all():
        caption += " The minimum is unknown: gaps are to the best value found."
    return style.picture(figure, f"problem-{file_name(task)}", caption)


@style.styled()
def scaling_picture(runs: pd.DataFrame) -> Picture:
    family, styles = runs["family"].iloc[0], style.curve_styles(runs)
    figure = style.new_figure(2.9, list(styles.values()))
    left, right = figure.subplots(1, 2, sharex=True)
    table = summary(runs).sort_values("dim")
    for curve, rows in table.groupby("solver", sort=False):
        left.plot(rows["dim"], rows["ert"], **styles[curve])
        top = np.minimum(rows["ert_high"], 10 * rows["ert"])
        left.vlines(rows["dim"], rows["ert_low"], top, color=styles[curve]["color"], linewidth=0.8)
        right.plot(rows["dim"], rows["success"], **styles[curve])
    if not np.isfinite(table["ert"]).any():
        left.set_ylim(1, 10 * table["budget"].max())
        left.text(0.5, 0.5, "No run solved", transform=left.transAxes, ha="center")
    left.set(xscale="log", yscale="log", xlabel="Dimension", ylabel="ERT")
    right.set(ylim=(-0.03, 1.03), xlabel="Dimension", ylabel="Success rate")
    dims = table["dim"].unique()
    left.set_xticks(dims, map(str, dims))
    left.xaxis.set_minor_formatter(NullFormatter())
    figure.suptitle(style.plain(family))
    caption = (
        f"{family}: ERT against dimension, with 95% intervals cut at ten times the estimate. "
        "Where no run solved, there is no point."
    )
    return style.picture(figure, f"scaling-{file_name(family)}", caption)

"""The plots that any results folder gets."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from figures.output.section import Picture, file_name
from figures.plots import style
from figures.plots.colours import curve_styles
from figures.statistics import measures as stats

EVALUATIONS = "Evaluations (values + gradients)"


def draw_convergence(axes: Axes, runs: pd.DataFrame, styles: style.Styles) -> pd.DataFrame:
    """The median gap, in the band between the quartiles."""
    frames = []
    for curve, group in runs.groupby("curve", sort=False):
        budgets = stats.budget_grid(group["budget"].iloc[0])
        low, middle, high = stats.quantile(stats.gaps_at(group, budgets), [0.25, 0.5, 0.75], axis=0)
        axes.plot(budgets, middle, drawstyle="steps-post", **style.line(styles[curve]))
        colour = styles[curve]["color"]
        axes.fill_between(budgets, low, high, step="post", color=colour, alpha=0.18, linewidth=0)
        numbers = {"evals": budgets, "q25": low, "median_gap": middle, "q75": high}
        frames.append(pd.DataFrame({"problem": group["task"].iloc[0], "solver": curve} | numbers))
    if not np.isfinite(stats.final_gaps(runs)).any():
        axes.set_ylim(1, 10)  # A log axis needs some range.
    axes.set(yscale="log", ylabel=gap_title(runs["minimum_known"].all()))
    evaluations_axis(axes, runs["budget"].max())
    return pd.concat(frames, ignore_index=True)


def gap_title(is_minimum_known: bool) -> str:
    return "Gap $f(x) - f(x^*)$" if is_minimum_known else "Gap to the best value found"


def bands_note(runs: pd.DataFrame) -> str:
    counts = style.span(runs.groupby(["task", "curve"]).size())
    return f"Lines: the median gap of {counts} runs. Bands: from the lower to the upper quartile."


def draw_ecdf(axes: Axes, runs: pd.DataFrame, styles: style.Styles) -> pd.DataFrame:
    frames = []
    for curve, group in runs.groupby("curve", sort=False):
        frames.append(rows := pd.DataFrame({"solver": curve} | stats.ecdf(group)))
        axes.plot(rows["evals"], rows["share"], drawstyle="steps-post", **style.line(styles[curve]))
    if not any(frame["share"].any() for frame in frames):
        axes.text(0.5, 0.5, "No gap below 100", transform=axes.transAxes, ha="center")
    axes.set(ylim=(-0.02, 1.02), ylabel="Share of (run, target) pairs")
    evaluations_axis(axes, runs["budget"].max())
    return pd.concat(frames, ignore_index=True)


def evaluations_axis(axes: Axes, budget: int, first: int = 1) -> None:
    axes.set(xscale="log", xlim=(first, max(budget, 10 * first)), xlabel=EVALUATIONS)
    axes.xaxis.set_minor_locator(NullLocator())


def task_picture(runs: pd.DataFrame) -> Picture:
    task, styles = runs["task"].iloc[0], curve_styles(runs["curve"])
    figure = style.new_figure(2.9, [*map(style.line, styles.values())], bands_note(runs))
    left, right = figure.subplots(1, 2)
    data = draw_convergence(left, runs, styles).merge(draw_ecdf(right, runs, styles))
    figure.suptitle(style.label(task))
    caption = f"{task}. Left: median gap and quartiles. Right: runtime ECDF over 51 targets."
    if not runs["minimum_known"].all():
        caption += " The minimum is unknown: gaps are to the best value found."
    return Picture(figure, f"problem-{file_name(str(task))}", caption, data)

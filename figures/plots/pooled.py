"""The plots that pool a sweep's problems."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from figures.output.section import Picture
from figures.output.tables import number
from figures.plots import style
from figures.plots.colours import curve_styles
from figures.plots.problem import draw_ecdf
from figures.statistics import pooled

MOST_COLUMNS, MOST_PANELS, PANEL_HEIGHT = 4, 12, 2.1
LEAST_FACTOR = 10.0
TARGETS_NOTE = "The targets are 51 gaps from 100 to 1e-8. Each problem weighs the same."


def panels(count: int, styles: style.Styles, note: str = "") -> tuple[Figure, list[Axes]]:
    rows = math.ceil(count / MOST_COLUMNS)
    height = PANEL_HEIGHT * rows + (0.9 if count < 3 else 0.2)
    figure = style.new_figure(height, [style.line(entry) for entry in styles.values()], note)
    grid = list(figure.subplots(rows, math.ceil(count / rows), sharey=True, squeeze=False).flat)
    for unused in grid[count:]:
        unused.remove()
    return figure, grid[:count]


def draw_pooled_ecdf(
    axes: Axes, runs: pd.DataFrame, styles: style.Styles, title: str
) -> pd.DataFrame:
    data = draw_ecdf(axes, runs, styles)
    axes.xaxis.set_major_locator(LogLocator(numticks=7))
    count = runs["task"].nunique()
    title += f"\n{count} problem{'s' * (count > 1)}"
    axes.set(xlabel="Evaluations", title=title)
    if (place := axes.get_subplotspec()) and not place.is_first_col():
        axes.set_ylabel("")
    return data


def _draw_profile(axes: Axes, profile: pd.DataFrame, styles: style.Styles) -> None:
    widest = max(1.2 * profile["factor"].max(), LEAST_FACTOR)
    for curve, rows in profile.groupby("solver", sort=False):
        factors, shares = np.append(rows["factor"], widest), rows["share"].to_numpy()
        look = style.line(styles[curve])
        axes.plot(factors, np.append(shares, shares[-1]), drawstyle="steps-post", **look)
    axes.set(xscale="log", xlim=(1, widest), ylim=(-0.02, 1.02), xlabel="ERT over the lowest")
    axes.xaxis.set_minor_locator(NullLocator())


def ecdf_picture(runs: pd.DataFrame) -> Picture:
    tasks = runs.groupby("dim")["task"].nunique()
    dims = sorted(tasks.nlargest(MOST_PANELS).index)
    groups = [pooled.comparable(runs[runs["dim"] == dim]) for dim in dims]
    drawn = pd.concat(groups)
    styles = curve_styles(drawn)
    figure, grid = panels(len(dims), styles, TARGETS_NOTE)
    data = pd.concat(
        draw_pooled_ecdf(axes, group, styles, f"n = {dim}").assign(dim=dim)
        for axes, dim, group in zip(grid, dims, groups, strict=True)
    )
    caption = (
        "Runtime ECDF over 51 targets, pooled over the problems of each dimension. Values and "
        "gradients count alike."
    )
    if len(dims) < len(tasks):
        caption += f" These are the {len(dims)} dimensions with the most problems."
    return Picture(figure, "pooled_ecdf", caption + _left_out(runs, drawn), data)


def group_picture(runs: pd.DataFrame) -> Picture:
    groups = {name: pooled.comparable(part) for name, part in runs.groupby("group")}
    drawn = pd.concat(list(groups.values())[:MOST_PANELS])
    styles = curve_styles(drawn)
    figure, grid = panels(drawn["group"].nunique(), styles, TARGETS_NOTE)
    data = pd.concat(
        draw_pooled_ecdf(axes, part, styles, style.plain(str(name), 24)).assign(group=name)
        for axes, (name, part) in zip(grid, groups.items(), strict=False)
    )
    caption = (
        "Runtime ECDF over 51 targets, pooled over the problems of each group, which are too many "
        "to draw one by one."
    )
    return Picture(figure, "group_ecdf", caption + _left_out(runs, drawn), data)


def profile_picture(runs: pd.DataFrame) -> Picture:
    drawn = pooled.comparable(runs)
    styles = curve_styles(drawn)
    figure, (axes,) = panels(1, styles)
    _draw_profile(axes, profile := pooled.performance_profile(drawn), styles)
    count = drawn["task"].nunique()
    axes.set(ylabel="Share of problems", title=f"Performance profile on {count} problems")
    caption = (
        "Performance profile: the share of problems on which a solver's ERT is within a factor "
        "of the lowest. A problem that nobody solved counts against all."
    )
    return Picture(figure, "performance_profile", caption + _left_out(runs, drawn), profile)


def data_picture(runs: pd.DataFrame) -> Picture:
    drawn = pooled.comparable(runs)
    styles, profile = curve_styles(drawn), pooled.data_profile(drawn)
    note = "A run solves a start when it has made 1 − τ of the largest decrease from that start."
    figure, grid = panels(profile["tau"].nunique(), styles, note)
    for axes, (tau, part) in zip(grid, profile.groupby("tau", sort=False), strict=True):
        for curve, rows in part.groupby("solver", sort=False):
            look = style.line(styles[curve])
            axes.plot(rows["simplex_gradients"], rows["share"], drawstyle="steps-post", **look)
        axes.set(xscale="log", ylim=(-0.02, 1.02), title=f"τ = {number(tau)}")
        axes.set_xlabel("Evaluations / (n + 1)")
        axes.xaxis.set_major_locator(LogLocator(numticks=5))
        axes.xaxis.set_minor_locator(NullLocator())
    grid[0].set_ylabel("Share of starts")
    caption = "Data profiles (Moré and Wild), which need no known minimum. Higher is better."
    return Picture(figure, "data_profile", caption + _left_out(runs, drawn), profile)


def _left_out(runs: pd.DataFrame, drawn: pd.DataFrame) -> str:
    if len(drawn) == len(runs):
        return ""
    return (
        f" {len(runs) - len(drawn):,} of {len(runs):,} runs are left out, so that the solvers in "
        "a panel have all run the same problems."
    )

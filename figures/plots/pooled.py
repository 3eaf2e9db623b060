"""The plots that pool problems. In each panel, all curves must have run the same ones."""

import math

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


def ecdf_picture(runs: pd.DataFrame, by: str) -> Picture:
    """A panel for each `dim` or `group`, or for those of them with the most problems."""
    tasks = runs.groupby(by)["task"].nunique()
    runs = runs[runs[by].isin(tasks.nlargest(MOST_PANELS).index)]
    styles, parts, frames = curve_styles(runs["curve"]), runs.groupby(by), []
    figure, grid = panels(len(parts), styles, TARGETS_NOTE)
    for axes, (name, part) in zip(grid, parts, strict=True):
        title = f"$n$ = {name}" if by == "dim" else style.plain(name, 24)
        frames.append(draw_pooled_ecdf(axes, part, styles, title).assign(**{by: name}))
    name, panel = ("pooled_ecdf", "dimension") if by == "dim" else ("group_ecdf", "group")
    caption = f"Runtime ECDF over 51 targets, pooled over the problems of each {panel}."
    if rest := ", ".join(map(str, tasks.index.difference(runs[by]))):
        caption += f" There is no room for the {panel}s with the fewest problems: {rest}."
    return Picture(figure, name, caption, pd.concat(frames))


def profile_picture(runs: pd.DataFrame) -> Picture:
    styles = curve_styles(runs["curve"])
    figure, (axes,) = panels(1, styles)
    profile = pooled.performance_profile(runs)
    widest = max(1.2 * profile["factor"].max(), LEAST_FACTOR)
    for curve, rows in profile.groupby("solver", sort=False):
        shares, look = [*rows["share"], rows["share"].max()], style.line(styles[curve])
        axes.plot([*rows["factor"], widest], shares, drawstyle="steps-post", **look)
    axes.set(xscale="log", xlim=(1, widest), ylim=(-0.02, 1.02), xlabel="ERT over the lowest")
    axes.xaxis.set_minor_locator(NullLocator())
    count = runs["task"].nunique()
    axes.set(ylabel="Share of problems", title=f"Performance profile on {count} problems")
    caption = (
        "Performance profile: the share of problems on which a solver's ERT is within a factor "
        "of the lowest. A problem that nobody solved counts against all."
    )
    return Picture(figure, "performance_profile", caption, profile)


def data_picture(runs: pd.DataFrame) -> Picture:
    styles, profile = curve_styles(runs["curve"]), pooled.data_profile(runs)
    note = "A run solves a start when it has made 1 − τ of the largest decrease from that start."
    figure, grid = panels(profile["tau"].nunique(), styles, note)
    for axes, (tau, part) in zip(grid, profile.groupby("tau", sort=False), strict=True):
        for curve, rows in part.groupby("solver", sort=False):
            look = style.line(styles[curve])
            axes.plot(rows["simplex_gradients"], rows["share"], drawstyle="steps-post", **look)
        axes.set(xscale="log", ylim=(-0.02, 1.02), title=rf"$\tau$ = {number(tau)}")
        axes.set_xlabel("Evaluations / $(n + 1)$")
        axes.xaxis.set_major_locator(LogLocator(numticks=5))
        axes.xaxis.set_minor_locator(NullLocator())
    grid[0].set_ylabel("Share of starts")
    caption = "Data profiles (Moré and Wild), which need no known minimum. Higher is better."
    return Picture(figure, "data_profile", caption, profile)

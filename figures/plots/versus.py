"""The plots of solvers against a baseline, with a panel for each solver."""

import itertools
import math
import string
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from figures.output.section import Picture
from figures.output.tables import number, with_interval
from figures.plots import style
from figures.plots.colours import MARKERS, curve_styles, ink, recoloured
from figures.plots.problem import EVALUATIONS
from figures.statistics.keys import Key
from figures.statistics.versus import OVERALL

MOST_SOLVERS, MOST_GROUPS = 24, 30
OUTLIERS = 4  # On each side of the diagonal.
ROW_HEIGHT, LONGEST_NAME = 0.19, 48
VERDICTS = {
    "Fewer evaluations": "#0072B2",
    "No clear difference": "#777777",
    "More evaluations": "#D55E00",
}
LETTER: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
LETTER["arrowprops"] = {"arrowstyle": "-", "linewidth": 0.4, "shrinkA": 0}
GROUP_COLOURS = ("#332288", "#44AA99", "#DDAA33", "#CC6677", "#88CCEE", "#117733", "#AA4499")


def forest_picture(table: pd.DataFrame, baseline: Key) -> Picture:
    drawn = table.groupby("solver").head(MOST_GROUPS + 1)
    solvers = list(drawn.groupby("solver", sort=False))[:MOST_SOLVERS]
    legend = [{"label": label, "color": c, "marker": "o"} for label, c in VERDICTS.items()]
    height = 0.55 + ROW_HEIGHT * (1 + max(len(rows) for _, rows in solvers))
    figure, grid = _panels(len(solvers), height, legend, "Bars: 95% intervals.")
    ends = drawn[["ratio", "low", "high"]].to_numpy()
    ends = np.append(ends[np.isfinite(ends) & (ends > 0)], [0.9, 1.1])
    # One very wide interval must not squeeze all others.
    ends = ends.clip(min(drawn["ratio"].min(), 1) / 4, max(drawn["ratio"].max(), 1) * 4)
    limits = ends.min() / 1.05, ends.max() * 1.05
    for axes, (solver, rows) in zip(grid, solvers, strict=True):
        _draw_forest(axes, rows, limits)
        axes.set_title(_short(solver))
    for axes in grid[-2:]:
        axes.set_xlabel(f"Evaluations over those of\n{_short(baseline)}")
    caption = f"Evaluations over those of {baseline}, overall and by group, with 95% intervals."
    is_cut = sum(len(rows) for _, rows in solvers) < len(table)
    return Picture(figure, "versus_forest", caption + " The table has more." * is_cut, table)


def _draw_forest(axes: Axes, rows: pd.DataFrame, limits: tuple[float, float]) -> None:
    ratios, lows, highs = rows[["ratio", "low", "high"]].to_numpy().T
    colours = np.array(list(VERDICTS.values()))[1 + (lows > 1) - (highs < 1).astype(int)]
    places = np.arange(len(rows))
    axes.axvline(1, color=ink(), linewidth=0.8)
    axes.hlines(places, lows.clip(*limits), highs.clip(*limits), colors=list(colours))
    axes.scatter(ratios, places, s=np.where(places, 12, 30), c=colours, zorder=3)
    axes.set(xscale="log", xlim=limits, ylim=(len(rows) - 0.5, -0.7))
    axes.set_yticks(places, [_short(group, 34) for group in rows["group"]])
    axes.get_yticklabels()[0].set_fontweight("bold")
    numbers = axes.secondary_yaxis("right")
    numbers.set_yticks(places, map(with_interval, ratios, lows, highs), fontsize="small")
    numbers.tick_params(length=0)
    numbers.spines["right"].set_visible(False)
    span = limits[1] / limits[0]
    axes.xaxis.set_major_locator(
        MaxNLocator(5, steps=[1, 2, 5, 10])
        if span < 4
        else LogLocator(subs=(1, 2, 5) if span < 30 else (1,), numticks=9)
    )
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    axes.xaxis.set_minor_locator(NullLocator())


def scatter_picture(table: pd.DataFrame, baseline: Key) -> Picture:
    solvers, groups = list(table.groupby("solver", sort=False)), sorted(table["group"].unique())
    looks = zip(groups, itertools.cycle(GROUP_COLOURS), itertools.cycle(MARKERS))
    styles: style.Styles = {
        group: {"label": _short(group, 34), "color": colour, "marker": marker}
        for group, colour, marker in looks
    }
    styles = {group: look | {"linestyle": ""} for group, look in recoloured(styles).items()}
    drawn = solvers[:MOST_SOLVERS]
    height = 5.4 if len(drawn) == 1 else 3.3
    figure, grid = _panels(len(drawn), height, list(styles.values())[:MOST_GROUPS])
    costs = table[["evals", "baseline_evals"]].to_numpy()
    # The names stand in bands above and below the points.
    margin = max(costs.max() / costs.min(), 10) ** (0.2 if len(drawn) == 1 else 0.36)
    for axes, (solver, rows) in zip(grid, drawn, strict=True):
        for group, part in rows.groupby("group"):
            axes.plot(part["baseline_evals"], part["evals"], ms=3, alpha=0.8, **styles[group])
        sides = costs.min() / 1.5, costs.max() * 1.5
        axes.plot(sides, sides, color=ink(), linewidth=0.8)
        axes.set(xscale="log", yscale="log", xlim=sides)
        axes.set_ylim(sides[0] / margin, sides[1] * margin)
        axes.set(xlabel=f"Evaluations of {_short(baseline, 30)}", ylabel=_short(solver))
        axes.minorticks_off()
        _name_outliers(axes, rows, 7.5 if len(drawn) == 1 else 6)
    caption = (
        f"Each problem's evaluations against those of {baseline}, as geometric means over the "
        "seeds. Below the diagonal is better. The highest and the lowest ratios are named."
    )
    is_cut = len(drawn) < len(solvers)
    return Picture(figure, "versus_scatter", caption + " The table has more." * is_cut, table)


def budget_picture(table: pd.DataFrame, baseline: Key) -> Picture:
    overall = table[table["group"] == OVERALL]
    styles = curve_styles(overall["solver"])
    note = "Bands: 95% intervals. A tie counts half, and above ½ is better than the baseline."
    figure = style.new_figure(2.9, list(styles.values()), note)
    axes = figure.subplots()
    axes.axhline(0.5, color=ink(), linewidth=0.8)
    for solver, rows in overall.groupby("solver", sort=False):
        look = styles[solver]
        axes.plot(rows["evals"], rows["wins"], **look)
        ends = rows["evals"], rows["low"], rows["high"]
        if len(rows) > 1:
            axes.fill_between(*ends, color=look["color"], alpha=0.15, linewidth=0)
        else:
            axes.vlines(*ends, color=look["color"], alpha=0.3, linewidth=6)
    axes.set(xscale="log", ylim=(-0.02, 1.02), xlabel=EVALUATIONS)
    axes.set(ylabel="Share of pairs with the lower value", title=f"Against {_short(baseline)}")
    caption = f"How often a solver is lower than {baseline} from the same start, by budget."
    return Picture(figure, "versus_budget", caption, overall)


def _name_outliers(axes: Axes, rows: pd.DataFrame, size: float) -> None:
    """Letter the points, and list the worst at the top left and the best at the bottom right."""
    letters = iter(string.ascii_lowercase)
    worst = rows[rows["ratio"] > 1].nlargest(OUTLIERS, "ratio")
    best = rows[rows["ratio"] < 1].nsmallest(OUTLIERS, "ratio")
    for named, outward, place, sides in (
        (worst, 1, (0.02, 0.99), {"ha": "left", "va": "top"}),
        (best, -1, (0.99, 0.02), {"ha": "right", "va": "bottom"}),
    ):
        lines = []
        # The letters fan out, as their points may coincide.
        angles = np.radians(180 - 30 * (named["baseline_evals"] * outward).rank(method="first"))
        for row, angle, letter in zip(named.itertuples(), angles, letters, strict=False):
            lines.append(f"{letter}  {_short(str(row.problem))}: {number(row.ratio)}×")
            offset = 2.2 * size * outward * np.array([np.cos(angle), np.sin(angle)])
            axes.annotate(letter, (row.baseline_evals, row.evals), offset, size=size, **LETTER)
        look: dict[str, Any] = {"fontsize": size, "in_layout": False} | sides
        axes.text(*place, "\n".join(lines), transform=axes.transAxes, **look)


def _panels(
    count: int, height: float, legend: list[dict[str, Any]], note: str = ""
) -> tuple[Figure, list[Axes]]:
    rows, columns = math.ceil(count / 2), min(count, 2)
    figure = style.new_figure(rows * height + 0.4, legend, note)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _short(name: object, longest: int = LONGEST_NAME) -> str:
    """Labels differ at their ends as often as at their starts."""
    label, half = str(name), longest // 2
    return style.plain(label if len(label) <= longest else f"{label[:half]}…{label[1 - half :]}")

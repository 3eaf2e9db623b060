"""ERT, success and final gap against a swept number, and as heat maps against two."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator, NullLocator

from figures.output.presentation import shown_name
from figures.output.section import Picture, file_name
from figures.output.tables import number
from figures.plots import style
from figures.plots.colours import brightness, colour_map, curve_styles, ink, solver_label
from figures.statistics.keys import Key
from figures.statistics.ranking import best_row
from figures.statistics.settings import Number
from figures.statistics.sweeps import DIM, Sweep, short

MEASURES = {"ert": "ERT (evaluations)", "success": "Share solved", "median_gap": "Median final gap"}
COLUMNS = [f"{name}{end}" for name in MEASURES for end in ("", "_low", "_high")]
MOST_TICKS, MOST_PLANES, MOST_ANNOTATED = 8, 4, 6
DODGE = 0.05  # Of the axis: the width over which the bars at one value are spread.


def line_picture(sweep: Sweep) -> Picture:
    cells, title = sweep.cells, style.axis_title(sweep.key)
    looks = curve_styles(cells["line"])
    note = f"Bars: 95% intervals, from {style.span(cells['runs'])} runs for each point."
    figure = style.new_figure(2.6, list(looks.values()), note)
    for axes, (measure, label) in zip(figure.subplots(1, 3), MEASURES.items(), strict=True):
        value_axis(axes, np.unique(cells["value"]))
        _measure_axis(axes, cells, measure)
        axes.set(xlabel=title, ylabel=_label(label, cells))
        offsets = np.linspace(-1, 1, len(looks) + 2)[1:-1] * DODGE / 2
        for offset, (line, rows) in zip(offsets, cells.groupby("line", sort=False), strict=True):
            _draw_line(axes, rows, measure, looks[line], offset)
    figure.suptitle(style.plain(_problem(sweep, sweep.runs)))
    caption = (
        f"{sweep.problem}: ERT against {'dimension' if sweep.key == DIM else sweep.key}, with the "
        "share solved and the median final gap, and their 95% intervals. Where no run solved, ERT "
        "is infinite and has no point."
    )
    data = cells.rename(columns={"line": "solver", "value": sweep.key})
    data = data[["solver", sweep.key, "runs", "solved", *COLUMNS]]
    return Picture(figure, sweep_name(sweep.problem, sweep.key), caption, data)


def _draw_line(
    axes: Axes, rows: pd.DataFrame, measure: str, look: dict[str, Any], offset: float
) -> None:
    scale = axes.xaxis.get_transform()
    width = np.ptp(scale.transform(np.array(axes.get_xlim())))
    places = scale.inverted().transform(scale.transform(rows["value"].to_numpy()) + offset * width)
    middle, low, high = rows[[measure, f"{measure}_low", f"{measure}_high"]].to_numpy().T
    axes.plot(places, middle, **look)
    shown = np.isfinite(middle)
    ends = (end[shown].clip(*axes.get_ylim()) for end in (low, high))
    axes.vlines(places[shown], *ends, color=look["color"], linewidth=0.8)


def value_axis(axes: Axes, values: Any) -> None:
    positive = values[values > 0]
    is_even = len(values) > 2 and np.allclose(np.diff(values), values[1] - values[0], atol=0)
    if not is_even and len(positive) > 1 and values[0] >= 0 and positive[-1] >= 4 * positive[0]:
        is_log = values[0] > 0
        axes.set_xscale("log") if is_log else axes.set_xscale("symlog", linthresh=positive[0])
    scale = axes.xaxis.get_transform()
    ends = scale.transform(values[[0, -1]])
    axes.set_xlim(*scale.inverted().transform(ends + np.ptp(ends) * np.array([-0.08, 0.08])))
    # Each value gets a tick, unless that would crowd its neighbour's.
    places, ticks = (scale.transform(values) - ends[0]) / np.ptp(ends), [0]
    room = (2 + max(len(number(value)) for value in values)) / 30
    for index, place in enumerate(places):
        ticks += [index] * bool(place - places[ticks[-1]] >= room)
    axes.set_xticks(values[ticks], map(number, values[ticks]))
    axes.xaxis.set_minor_locator(NullLocator())


def _measure_axis(axes: Axes, cells: pd.DataFrame, measure: str) -> None:
    if measure == "success":
        axes.set_ylim(-0.04, 1.04)
        return
    shown = cells[np.isfinite(cells[measure])]
    ends = shown[[measure, f"{measure}_low", f"{measure}_high"]].to_numpy()
    if not ends.size:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "No run solved", transform=axes.transAxes, ha="center")
        return
    low, high = ends.min(), ends[np.isfinite(ends)].max()
    margin = max(high / low, 10) ** 0.06 * max(10 * low / high, 1) ** 0.5
    axes.set(yscale="log", ylim=(low / margin, high * margin))
    axes.yaxis.set_minor_locator(NullLocator())
    if high < 100 * low:  # Powers of ten alone would be too few to read a value by.
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(lambda value, _: number(value))


def heat_picture(sweep: Sweep, other: str, planes: list[tuple[Key, pd.DataFrame]]) -> Picture:
    drawn = planes[:MOST_PLANES]
    cells = pd.concat([part.assign(solver=title) for title, part in planes])
    note = f"Each cell: {style.span(cells['runs'])} runs. Brighter is better."
    note += " A frame marks each row's best value." * sweep.has_best
    note += f" The CSV has {len(planes) - len(drawn)} more maps." * (len(drawn) < len(planes))
    heights = [0.85 + min(0.32 * part["row"].nunique(), 3) for _, part in drawn]
    figure = style.new_figure(sum(heights) + 0.55, [], note)
    grid = figure.subplots(len(drawn), 3, squeeze=False, sharey="row", height_ratios=heights)
    for row, (title, part) in zip(grid, drawn, strict=True):
        for axes, (measure, label) in zip(row, MEASURES.items(), strict=True):
            _draw_plane(axes, part, measure, cells[measure].to_numpy(), sweep.has_best)
            heading = f"{solver_label(title, 30)}\n" * (len(planes) > 1) + _label(label, cells)
            axes.set(title=heading, xlabel=style.axis_title(sweep.key))
        row[0].set_ylabel(style.axis_title(other))
    shown = sweep.runs[sweep.runs["task"].isin(cells["line"])]
    alone = f": {solver_label(planes[0][0])}" if len(planes) == 1 else ""
    figure.suptitle(style.plain(_problem(sweep, shown)) + alone)
    caption = f"{sweep.problem}: ERT, share solved and final gap against {sweep.key} and {other}."
    data = cells.assign(**{sweep.key: cells["value"], other: cells["row"]})
    data = data[["solver", sweep.key, other, "runs", "solved", *COLUMNS]]
    return Picture(figure, sweep_name(sweep.problem, sweep.key, other), caption, data)


def _draw_plane(axes: Axes, cells: pd.DataFrame, measure: str, every: Any, mark: bool) -> None:
    rows, columns = (sorted(set(cells[name])) for name in ("row", "level"))
    table = cells.pivot(index="row", columns="level", values=measure).loc[rows, columns].to_numpy()
    finite = every[np.isfinite(every)]
    norm, scale = Normalize(0, 1), colour_map("viridis")
    if measure != "success":
        low, high = (finite.min(), finite.max()) if finite.size else (1, 1)
        norm, scale = LogNorm(low, max(high, 2 * low)), scale.reversed()
    colours = scale.with_extremes(bad="none")(norm(np.ma.masked_invalid(table).ravel()))
    colours = colours.reshape(*table.shape, 4)
    axes.imshow(colours, origin="lower", aspect="auto", interpolation="none")
    for (row, column), value in np.ndenumerate(table):
        if not math.isnan(value) and (len(columns) <= MOST_ANNOTATED or math.isinf(value)):
            is_dark = brightness(colours[row, column]) < 0.5
            colour = ink() if math.isinf(value) else "white" if is_dark else "black"
            size = "small" if len(columns) < 5 else "xx-small"
            text = number(float(f"{value:.2g}" if value < 1 else value)).replace("inf", "∞")
            axes.text(column, row, text, ha="center", va="center", color=colour, size=size)
    if len(columns) > MOST_ANNOTATED:
        bar = axes.figure.colorbar(mappable=ScalarMappable(norm, scale), ax=axes)
        bar.ax.minorticks_off()
    for name, part in cells.groupby("row") if mark else ():
        corner = columns.index(best_row(part)["level"].iloc[0]) - 0.48, rows.index(name) - 0.47
        axes.add_patch(Rectangle(corner, 0.96, 0.94, fill=False, ec="#EE3377", lw=1.5))
    for axis, levels in ((axes.xaxis, columns), (axes.yaxis, rows)):
        step = math.ceil(len(levels) / MOST_TICKS)
        axis.set_ticks(range(0, len(levels), step), [_short(level) for level in levels[::step]])
    axes.grid(False)


def _short(level: Number) -> str:
    return number(level.value) + "n" * level.is_per_dimension


def _label(label: str, cells: pd.DataFrame) -> str:
    is_known = (cells["gap_to"] == "minimum").all()
    return label if is_known else f"{label},\nto the best value found"


def _problem(sweep: Sweep, runs: pd.DataFrame) -> str:
    dims = runs["dim"].unique()
    return shown_name(sweep.problem) + f", n={dims[0]}" * (len(dims) == 1)


def sweep_name(problem: str, *keys: str) -> str:
    """A plain name stays as it is, so that it can be typed."""
    parts = (key.replace(".", "_") if "." in short(key) else short(key) for key in keys)
    name = "_".join([problem, *parts])
    return f"sweep_{name if re.fullmatch('[a-z0-9_]{1,60}', name) else file_name(name)}"

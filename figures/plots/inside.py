"""The inside of one run: Algorithm 1's iterations, our descents, and a path in the plane."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from figures.plots import style
from figures.plots.colours import SPARE_COLOURS, colour_map, ink, recoloured
from figures.plots.problem import EVALUATIONS

DIRECTIONS: style.Styles = {
    "newton": {"label": r"$\Delta x_t$", "color": "#332288"},
    "slope": {"label": "$-b_t$", "color": "#CC6677"},
    "none": {"label": "neither", "color": "#999999"},
}
MOVES = {
    "first_descent": "#555555",
    "trend": "#CC3399",
    "hops": "#E69F00",
    "starts": "#0072B2",
    "coordinate_search": "#009E73",
    "evolution": "#882255",
    "refinement": "#56B4E9",
    "other": "#BBBBBB",
}
DOTS: dict[str, Any] = {"linestyle": "", "marker": ".", "markersize": 3}
ENDS: dict[str, Any] = DOTS | {"marker": "o"}
TICKS: dict[str, Any] = DOTS | {"marker": "|", "markersize": 9}
MOST_SAMPLES = 5000  # If a run has more, an even selection of them is drawn.


def iterations_figure(rows: pd.DataFrame, gap_title: str) -> Figure:
    looks, evals = recoloured(DIRECTIONS), rows["evals"]
    note = "A step has the colour of its direction. The residual is 0 for an exact model."
    figure = style.new_figure(
        5.4, [look | DOTS | {"markersize": 8} for look in looks.values()], note
    )
    grid = figure.subplots(3, 2, sharex=True)
    (gap, distance), (sigma, angle), (winner, residual) = grid

    gap.plot(evals, rows["gap"], color=ink(), drawstyle="steps-post")
    _size_axis(gap, rows["gap"], gap_title)
    sigma.plot(evals, rows["sigma"], color=ink(), linewidth=0.8)
    _size_axis(sigma, pd.concat([rows["sigma"], rows["step"]]), r"$\sigma_t$ (line), step (dots)")
    for place, (name, look) in enumerate(looks.items()):
        own = rows[rows["direction"] == name]
        moved = own[own["step"] > 0]
        sigma.plot(moved["evals"], moved["step"], **look | DOTS)
        winner.plot(own["evals"], np.full(len(own), place), **look | TICKS)
        if f"angle_{name}" in rows:
            angle.plot(evals, rows[f"angle_{name}"], **look | DOTS)
    definite = rows[rows["definite"]]
    winner.plot(definite["evals"], np.full(len(definite), 3), color=ink(), **TICKS)
    winner.set_yticks(range(4), [*(look["label"] for look in looks.values()), r"$H_t \succ 0$"])
    winner.set(ylim=(3.6, -0.6), ylabel="Step taken")
    residual.plot(evals, rows["residual"], color=ink(), **DOTS)
    residual.set(
        ylabel="Residual of the model", ylim=(-0.03, max(1, rows["residual"].max()) * 1.03)
    )

    if "distance" in rows:
        distance.plot(evals, rows["distance"], color=ink(), drawstyle="steps-post")
        _size_axis(distance, rows["distance"], r"Distance $\|x_t - x^*\|$")
        angle.axhline(90, color=ink(), linewidth=0.6)
        angle.set(ylim=(-5, 185), yticks=range(0, 181, 45), ylabel="Angle to $x^* - x_t$ (°)")
    for axes in () if "distance" in rows else (distance, angle):
        axes.set_yticks([])
        axes.text(0.5, 0.5, "This needs problem.minimizer", transform=axes.transAxes, ha="center")
    for axes in grid[-1]:
        axes.set(xscale="log", xlabel=EVALUATIONS)
        axes.xaxis.set_minor_locator(NullLocator())
    return figure


def descents_figure(rows: pd.DataFrame, points: pd.DataFrame, gap_title: str) -> Figure:
    looks = _move_styles(points)
    note = "Lines: each descent's lowest value so far, with a mark at its end. Dots: samples."
    figure = style.new_figure(3.4, list(looks.values()), note)
    axes = figure.subplots()
    lowest = points.assign(gap=points.groupby("descent")["gap"].cummin())
    samples = _thinned(points[points["descent"] == 0])
    for move, look in looks.items():
        own, ends = samples[samples["move"] == move], rows[rows["move"] == move]
        axes.plot(own["evals"], own["gap"], alpha=0.35, **look | DOTS)
        axes.plot(*_lines(lowest, move, ["evals", "gap"]), linewidth=1, **look)
        axes.plot(ends["evals"], ends["gap"], **look | ENDS)
    _size_axis(axes, points["gap"], gap_title)
    # Samples far out must not squeeze the descents.
    on_the_way = points["gap"][(points["descent"] > 0) & np.isfinite(points["gap"])]
    if len(on_the_way):
        axes.set_ylim(top=min(axes.get_ylim()[1], 100 * on_the_way.quantile(0.99)))
    axes.set(xlabel=EVALUATIONS, xlim=(0, None))
    return figure


def plane_figure(points: pd.DataFrame, landscapes: list[tuple], minimizer: Any) -> Figure:
    """The whole path, and a closer view of its end."""
    layers, legend = _descent_layers(points) if "move" in points else _path_layers(points)
    star = {"label": "$x^*$", "marker": "*", "ms": 11, "mfc": "white", "mec": "black", "ls": ""}
    if minimizer is not None:
        layers.append((minimizer, star))
        legend.append(star)
    figure = style.new_figure(3.6, legend, "Darker is lower.")
    titles = ("The whole run", "Around its end")
    for axes, title, view in zip(figure.subplots(1, 2), titles, landscapes, strict=True):
        *lines, values = view
        sides = [axes.xaxis.get_major_locator().nonsingular(*line[[0, -1]]) for line in lines]
        look: dict[str, Any] = {"cmap": colour_map("gray"), "norm": PowerNorm(0.5), "alpha": 0.6}
        extent = (*sides[0], *sides[1])
        axes.imshow(
            values, origin="lower", extent=extent, aspect="auto", interpolation="bilinear", **look
        )
        for places, layer in layers:
            axes.plot(*places, **layer)
        axes.set(xlim=sides[0], ylim=sides[1], xlabel="$x_1$", ylabel="$x_2$", title=title)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.grid(False)
    return figure


def _path_layers(points: pd.DataFrame) -> tuple[list[tuple], list[dict[str, Any]]]:
    path, samples = points[points["is_on_path"]], points[~points["is_on_path"]]
    looks = recoloured(
        {
            "samples": {"label": r"samples $x_t + \sigma_t z_j$", "color": "#0072B2"} | DOTS,
            "path": {"label": "path $x_t$", "color": "#D55E00", "marker": "o", "linewidth": 1.1},
        }
    )
    start = looks["path"] | {"label": "$x_0$", "marker": "s", "markersize": 7, "linestyle": ""}
    drawn = (_thinned(samples), looks["samples"]), (path, looks["path"]), (path[:1], start)
    layers = [(rows[["x1", "x2"]].to_numpy().T, look) for rows, look in drawn]
    return layers, [look for _, look in drawn]


def _descent_layers(points: pd.DataFrame) -> tuple[list[tuple], list[dict[str, Any]]]:
    looks, layers = _move_styles(points), []
    samples = _thinned(points[points["descent"] == 0])
    accepted = points[points["is_on_path"]]
    for move, look in looks.items():
        own = samples.loc[samples["move"] == move, ["x1", "x2"]]
        layers.append((own.to_numpy().T, look | DOTS))
        layers.append((_lines(accepted, move, ["x1", "x2"]), look | {"marker": ".", "zorder": 3}))
    return layers, list(looks.values())


def _move_styles(points: pd.DataFrame) -> style.Styles:
    spare = itertools.cycle(SPARE_COLOURS[1:])
    return recoloured(
        {
            move: {"label": move.replace("_", " "), "color": MOVES.get(move) or next(spare)}
            for move in points["move"].unique()
        }
    )


def _lines(points: pd.DataFrame, move: str, columns: list[str]) -> Any:
    """Return the coordinates of a move's descents as one line, with a break after each."""
    own = points[(points["move"] == move) & (points["descent"] > 0)]
    breaks = np.flatnonzero(np.diff(own["descent"])) + 1
    return np.insert(own[columns].to_numpy(dtype=float), breaks, np.nan, axis=0).T


def _thinned(samples: pd.DataFrame) -> pd.DataFrame:
    return samples[:: len(samples) // MOST_SAMPLES + 1]


def _size_axis(axes: Axes, values: pd.Series, title: str) -> None:
    """The scale is logarithmic if the values span more than a factor of 30."""
    axes.set_ylabel(title)
    shown = values[np.isfinite(values) & (values > 0)]
    if len(shown) and shown.max() > 30 * shown.min():
        axes.set_yscale("log")
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.set_ylim(0, 1.05 * shown.max() if len(shown) else 1)

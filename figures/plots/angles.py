"""The first experiment's pictures, with a panel for each pair of σ₀ and U."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from figures.plots import style
from figures.plots.colours import curve_styles, ink, recoloured
from figures.plots.sweep import value_axis
from figures.statistics.angles import MAIN_SCALES, OF_THE_MODEL

DIRECTIONS = {
    "newton": {"label": r"$\Delta x_0$, trust region", "color": "#332288", "linestyle": "-"},
    "newton_plain": {"label": r"$\Delta x_0$, plain solve", "color": "#44AA99", "linestyle": "--"},
    "slope": {"label": "$-b_0$", "color": "#CC6677", "linestyle": "-"},
    "mean_gradient": {"label": r"$-\bar{g}$", "color": "#997700", "linestyle": "-."},
    "random": {"label": "random", "color": "#888888", "linestyle": ":"},
}
# Where colours tell variants apart, dashes tell their directions apart.
DASHES = {"newton": (r"$\Delta x_0$", "-"), "slope": ("$-b_0$", "--")}
POINTS: dict[str, Any] = {"marker": "o", "markersize": 3}
ANGLE = r"angle$(\,\cdot\,, x^* - x_0)$ in degrees"


def ecdf_figure(draws: pd.DataFrame, scales: Sequence[float]) -> Figure:
    """One setting gets all five directions, as in Figure 1. Several get the model's two each."""
    if "curve" in draws and draws["curve"].nunique() > 1:
        looks, legend = _by_variant(draws["curve"])
        curves = [(draws[draws["curve"] == c], name, look) for (c, name), look in looks.items()]
    else:
        curves = [(draws, name, look) for name, look in recoloured(DIRECTIONS).items()]
        legend = [look for *_, look in curves]
    note = f"Each curve: {draws['draw'].nunique()} draws. Further left is better."
    figure = style.new_figure(5.0 if len(scales) <= MAIN_SCALES else 7.2, legend, note)
    ticks = [0, 45, 90, 135, 180] if len(scales) <= MAIN_SCALES else [0, 90, 180]
    for axes, width, sigma in _panels(figure, scales):
        for rows, name, look in curves:
            angles = np.sort(rows[name][(rows["U"] == width) & (rows["sigma0"] == sigma)])
            shares = np.append(np.arange(len(angles) + 1), len(angles)) / max(len(angles), 1)
            axes.step([0, *angles, 180], shares, where="post", lw=1.2, **look)
        axes.set(xlim=(-4, 180), ylim=(-0.03, 1.03), xticks=ticks, yticks=[0, 0.5, 1])
    _label_axes(figure, len(scales), ANGLE, "Empirical cumulative probability")
    return figure


def sweep_figure(cells: pd.DataFrame, scales: Sequence[float], key: str) -> Figure:
    """`cells` has the median angles for each `line`, `value` and pair of scales."""
    looks, legend = _by_variant(cells["line"])
    figure = style.new_figure(5.0, legend, "Bars: 95% intervals. Lower is better.")
    highest = cells[[f"{name}_high" for name in OF_THE_MODEL]].max(axis=None)
    for axes, width, sigma in _panels(figure, scales):
        value_axis(axes, np.unique(cells["value"]))
        panel = cells[(cells["U"] == width) & (cells["sigma0"] == sigma)]
        for (line, name), look in looks.items():
            rows = panel[panel["line"] == line].sort_values("value")
            axes.plot(rows["value"], rows[name], **look | POINTS)
            ends = rows[f"{name}_low"], rows[f"{name}_high"]
            axes.vlines(rows["value"], *ends, color=look["color"], linewidth=0.8)
        axes.set_ylim(0, 1.05 * highest or 1)
    _label_axes(figure, len(scales), style.axis_title(key), f"Median {ANGLE}")
    return figure


def _by_variant(curves: pd.Series) -> tuple[style.Styles, list[dict[str, Any]]]:
    """Return the look of each curve and direction, and the legend."""
    styles = curve_styles(curves, with_dashes=False)
    variants = {curve: style.line(look) for curve, look in styles.items()}
    looks = {
        (curve, name): look | {"linestyle": dash}
        for curve, look in variants.items()
        for name, (_, dash) in DASHES.items()
    }
    dashes = [{"label": text, "color": ink(), "linestyle": dash} for text, dash in DASHES.values()]
    return looks, [*variants.values(), *dashes]


def _panels(figure: Figure, scales: Sequence[float]) -> Iterator[tuple[Axes, float, float]]:
    grid = figure.subplots(len(scales), len(scales), squeeze=False)
    for (row, column), axes in np.ndenumerate(grid):
        yield axes, scales[row], scales[column]
        axes.tick_params(labelleft=column == 0, labelbottom=row == len(scales) - 1)
        if row == 0:
            axes.set_title(rf"$\sigma_0$ = {scales[column]:g}")
        if column == 0:
            axes.set_ylabel(f"$U$ = {scales[row]:g}")


def _label_axes(figure: Figure, side: int, across: str, up: str) -> None:
    """A label under the whole figure would collide with the legend."""
    figure.axes[side * (side - 1) + side // 2].set_xlabel(across)
    figure.supylabel(up, size="medium")

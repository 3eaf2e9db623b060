"""The plots of the built-in comparison: ours against its peers."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, NullLocator

from figures.output.section import Picture
from figures.output.tables import number
from figures.plots import pooled as pooled_plots
from figures.plots import style
from figures.plots.colours import OURS, SOLVERS, ink, recoloured
from figures.statistics.keys import Key

EACH = "ratio to each problem's best"
AGAINST: style.Styles = {
    "ratio to that peer": {
        "label": "against the best single peer",
        "color": "#D55E00",
        "marker": "o",
    },
    EACH: {"label": "against the best peer of each problem", "color": "#332288", "marker": "s"},
}
LIMITS = (0.01, 4)


def ratio_picture(standings: pd.DataFrame) -> Picture:
    looks: style.Styles = {k: look | {"linestyle": ""} for k, look in recoloured(AGAINST).items()}
    note = "Bars: 95% intervals. One that crosses 1 is a tie. Under noise, the ratio is of errors."
    figure = style.new_figure(0.7 + 0.42 * len(standings), list(looks.values()), note)
    axes, places, frames = figure.subplots(), np.arange(len(standings)), []
    axes.axvline(1, color=ink(), linewidth=0.8)
    for offset, (column, look) in zip((-0.16, 0.16), looks.items(), strict=True):
        ratios, lows, highs = np.array(standings[column].tolist()).T
        axes.hlines(places + offset, lows.clip(*LIMITS), highs.clip(*LIMITS), color=look["color"])
        axes.plot(ratios, places + offset, markersize=5.5, **look)
        numbers = {"peer": look["label"], "ratio": ratios, "low": lows, "high": highs}
        frames.append(standings[["kind", "problems"]].assign(**numbers))
    axes.set(xscale="log", xlim=LIMITS, ylim=(len(places) - 0.5, -0.5))
    axes.set_xlabel("Our evaluations over the peer's (left of 1 is better)")
    names = zip(standings["kind"], standings["problems"], strict=True)
    axes.set_yticks(places, [f"{kind} ({count})" for kind, count in names], size="large")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(False, axis="y")
    caption = "Our evaluations over the best peer's, by kind of problem, with their number."
    return Picture(figure, "compare", caption, pd.concat(frames))


def ecdf_picture(runs: pd.DataFrame, ours: Key, best_peers: dict[str, Key]) -> Picture:
    own = {"label": "nlqn", "color": SOLVERS[OURS][1], "linewidth": 2, "zorder": 4}
    rival = {"label": "the best single peer", "color": "#332288", "zorder": 3}
    roles = recoloured({"ours": own, "best": rival})
    roles["other"] = {"label": "other peers", "color": "#BBBBBB", "linewidth": 0.7}
    sets = runs.groupby("set")
    figure, grid = pooled_plots.panels(len(sets), roles, pooled_plots.TARGETS_NOTE)
    frames = []
    for axes, (name, group) in zip(grid, sets, strict=True):
        best = best_peers[name]
        role_of = {ours: "ours", best: "best"}
        looks = {curve: roles[role_of.get(curve, "other")] for curve in group["curve"].unique()}
        drawn = pooled_plots.draw_pooled_ecdf(axes, group, looks, str(name))
        frames.append(drawn.drop_duplicates(["solver", "share"]).round(4).assign(set=name))
        look: dict[str, Any] = {"color": roles["best"]["color"], "size": "small", "va": "top"}
        axes.text(0.04, 0.97, style.plain(best, 24), transform=axes.transAxes, **look)
    caption = "Each set's runtime ECDF over 51 targets. Higher is better."
    return Picture(figure, "compare_ecdf", caption, pd.concat(frames))

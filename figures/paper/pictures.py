"""The paper's three figures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator

from figures.output.section import Picture
from figures.plots import style
from figures.plots.colours import colour_map, curve_styles, ink, recoloured
from figures.plots.problem import bands_note, draw_convergence, evaluations_axis
from figures.statistics import measures as stats
from figures.statistics.labels import across_problems
from problems.catalog import FUNCTIONS

DIRECTIONS = {
    "newton": {"label": r"$\Delta x_0$, trust region", "color": "#332288", "linestyle": "-"},
    "newton_plain": {"label": r"$\Delta x_0$, plain solve", "color": "#44AA99", "linestyle": "--"},
    "slope": {"label": "$-b_0$", "color": "#CC6677", "linestyle": "-"},
    "mean_gradient": {"label": r"$-\bar{g}$", "color": "#997700", "linestyle": "-."},
    "random": {"label": "random", "color": "#888888", "linestyle": ":"},
}
TITLES = {"levy": "Levy", "salomon": "Salomon", "rcigar": "Rastrigin-cigar", "siam": "SIAM"}
LANDSCAPE_REACH = {"levy": 10, "salomon": 0.75, "rcigar": 0.5, "siam": 1}
MAIN_SCALES = 3  # The paper's caption lists the smaller scales as "not shown".


def angle_pictures(angles: pd.DataFrame) -> list[Picture]:
    scales, config = sorted(angles["U"].unique()), angles.attrs["config"]
    caption = (
        "ECDFs of the angle between a direction and the way to the minimum; further left is "
        f"better. n = {config['dim']}, k = {config['k']}, {config['draws']} draws."
    )
    return [
        _angle_grid(angles, scales[-MAIN_SCALES:], 5.0, "figure1_angles", f"Figure 1. {caption}"),
        _angle_grid(angles, scales, 7.2, "figure1_grid", f"Figure 1 at all scales. {caption}"),
    ]


def _angle_grid(
    angles: pd.DataFrame, scales: Sequence[float], height: float, name: str, caption: str
) -> Picture:
    looks = recoloured(DIRECTIONS)
    note = f"Each curve: {angles['draw'].nunique()} draws. Further left is better."
    figure = style.new_figure(height, list(looks.values()), note)
    grid = figure.subplots(len(scales), len(scales), squeeze=False)
    ticks = [0, 45, 90, 135, 180] if len(scales) <= MAIN_SCALES else [0, 90, 180]
    for (row, column), axes in np.ndenumerate(grid):
        cell = angles[(angles["U"] == scales[row]) & (angles["sigma0"] == scales[column])]
        shares = np.append(np.arange(len(cell) + 1) / len(cell), 1)
        for direction, look in looks.items():
            axes.step([0, *np.sort(cell[direction]), 180], shares, where="post", lw=1.2, **look)
        axes.set(xlim=(-4, 180), ylim=(-0.03, 1.03), xticks=ticks, yticks=[0, 0.5, 1])
        axes.tick_params(labelleft=column == 0, labelbottom=row == len(scales) - 1)
        if row == 0:
            axes.set_title(rf"$\sigma_0$ = {scales[column]:g}")
        if column == 0:
            axes.set_ylabel(f"U = {scales[row]:g}")
        if row == len(scales) - 1:
            axes.set_xlabel("Angle (°)")
    figure.supylabel("Share of draws with at most this angle to $-x_0$", size="medium")
    data = angles[angles["U"].isin(scales) & angles["sigma0"].isin(scales)]
    return Picture(figure, name, caption, data[["U", "sigma0", "draw", *looks]].round(3))


def benchmark_picture(runs: pd.DataFrame) -> Picture:
    runs = across_problems(runs)
    styles, tasks = curve_styles(runs["curve"]), list(runs.groupby("task", sort=False))
    figure = style.new_figure(4.9, [*map(style.line, styles.values())], bands_note(runs))
    grid, frames = figure.subplots(2, len(tasks), squeeze=False), []
    for (top, bottom), (_, group) in zip(grid.T, tasks, strict=True):
        function = group["config"].iloc[0]["problem"]["function"]
        frames.append(draw_convergence(top, group, styles))
        evaluations_axis(top, group["budget"].max(), first=10)
        top.set(title=f"{TITLES.get(function, function)}, n = {group['dim'].iloc[0]}")
        top.set(xlabel="Evaluations", ylabel=top.get_ylabel() if top is grid[0, 0] else "")
        _draw_landscape(bottom, function)
    caption = (
        f"Figure 2. Top: the median gap and the quartiles of {runs['seed'].nunique()} runs, which "
        "stop once solved. Values and gradients count alike. Bottom: the functions in two "
        "dimensions, with the minimum marked."
    )
    return Picture(figure, "figure2_benchmark", caption, pd.concat(frames))


def siam_picture(runs: pd.DataFrame) -> Picture:
    look = style.line(next(iter(curve_styles(runs["curve"]).values())))
    one_run = {"color": look["color"], "alpha": 0.25, "linewidth": 0.5, "label": "one run"}
    middle = {"color": ink(), "label": "median"}
    figure = style.new_figure(2.6, [one_run, middle, look | {"label": "share solved"}])
    left, centre, right = figure.subplots(1, 3)
    budget = runs["budget"].max()
    budgets = stats.budget_grid(budget, points=400)
    gaps = stats.gaps_at(runs, budgets)
    medians = stats.median(gaps.T)
    left.plot(budgets, gaps.T, drawstyle="steps-post", **one_run)
    left.plot(budgets, medians, drawstyle="steps-post", **middle)
    left.set(yscale="log", ylabel="Gap to the minimum", title=f"{len(runs)} runs of NLQN (paper)")
    evaluations_axis(left, budget, first=10)
    left.set_xlabel("Evaluations")

    times = np.sort(runs["solved_at"][runs["solved"]])
    shares = np.append(np.arange(len(times) + 1), len(times)) / len(runs)
    centre.step([0, *times, budget], shares, where="post", **look)
    centre.set(xlim=(0, budget), ylim=(-0.02, 1), xlabel="Evaluations", ylabel="Share solved")
    centre.set_title(f"{len(times)} of {len(runs)} solved")
    centre.xaxis.set_major_locator(MaxNLocator(3))
    _draw_landscape(right, "siam")
    right.set_title("SIAM Problem 4")
    caption = (
        f"Figure 3. SIAM Problem 4; a run is solved within {runs['tolerance'].iloc[0]:g} of the "
        "minimum, which the landscape marks."
    )
    curves = {f"seed {seed}": own for seed, own in zip(runs["seed"], gaps, strict=True)}
    solved = np.searchsorted(times, budgets, side="right") / len(runs)
    curves = {"median gap": medians, "share solved": solved} | curves
    steps = pd.DataFrame(curves).assign(evals=budgets).melt("evals", var_name="curve")
    return Picture(figure, "figure3_siam", caption, steps.drop_duplicates(["curve", "value"]))


def _draw_landscape(axes: Axes, name: str) -> None:
    if name not in LANDSCAPE_REACH:
        axes.set_axis_off()
        return
    function, reach = FUNCTIONS[name](2), LANDSCAPE_REACH[name]
    side = np.linspace(-reach, reach, 400)
    values = function.value(np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2))
    extent = (-reach, reach, -reach, reach)
    norm = PowerNorm(0.45 if name == "levy" else 1)  # Levy's walls would hide its middle.
    image = axes.imshow(
        values.reshape(400, 400), origin="lower", extent=extent, cmap=colour_map("magma"), norm=norm
    )
    if function.minimizer is not None:
        axes.plot(*function.minimizer, "o", ms=8, mfc="none", mec="white", mew=1.4)
    ticks = [-reach, 0, reach]
    axes.set(xlabel="$x_1$", xticks=ticks, yticks=ticks)
    axes.set_ylabel("$x_2$", labelpad=-4)
    axes.grid(False)
    axes.figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.05, 1)), ticks=MaxNLocator(4))

"""The paper's three figures, and the map that tests its account of Rastrigin-cigar."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.ticker import MaxNLocator

from figures.output.section import Picture
from figures.output.tables import number
from figures.plots import style
from figures.plots.angles import DIRECTIONS, ecdf_figure
from figures.plots.colours import SOLVERS, brightness, colour_map, curve_styles, ink, recoloured
from figures.plots.problem import bands_note, draw_convergence, evaluations_axis, gap_title
from figures.statistics import measures as stats
from figures.statistics.angles import main_scales
from figures.statistics.labels import across_problems
from problems.catalog import FUNCTIONS

TITLES = {
    "levy": r"Levy, $f_\mathrm{levy}$",
    "salomon": r"Salomon, $f_\mathrm{salomon}$",
    "rcigar": r"Rastrigin-cigar, $f_\mathrm{rcigar}$",
}
LANDSCAPE_REACH = {"levy": 10, "salomon": 0.75, "rcigar": 0.5, "siam": 1}


def angle_pictures(angles: pd.DataFrame) -> list[Picture]:
    config, pictures = angles.attrs["config"], []
    caption = (
        "ECDFs of the angle between a direction and the way to the minimum; further left is "
        f"better. n = {config['dim']}, k = {config['k']}, {config['draws']} draws."
    )
    for name, title, scales in (
        ("figure1_angles", "Figure 1", main_scales(angles)),
        ("figure1_grid", "Figure 1 at all scales", sorted(angles["U"].unique())),
    ):
        drawn = angles[angles["U"].isin(scales) & angles["sigma0"].isin(scales)]
        data = drawn[["U", "sigma0", "draw", *DIRECTIONS]].round(3)
        pictures.append(Picture(ecdf_figure(drawn, scales), name, f"{title}. {caption}", data))
    return pictures


def benchmark_picture(runs: pd.DataFrame) -> Picture:
    runs = across_problems(runs)
    styles, tasks = curve_styles(runs["curve"]), list(runs.groupby("task", sort=False))
    figure = style.new_figure(4.9, [*map(style.line, styles.values())], bands_note(runs))
    grid, frames = figure.subplots(2, len(tasks), squeeze=False), []
    for (top, bottom), (_, group) in zip(grid.T, tasks, strict=True):
        function = group["config"].iloc[0]["problem"]["function"]
        frames.append(draw_convergence(top, group, styles))
        evaluations_axis(top, group["budget"].max(), first=10)
        top.set(title=f"{TITLES.get(function, function)}, $n$ = {group['dim'].iloc[0]}")
        top.set(xlabel="Evaluations", ylabel=top.get_ylabel() if top is grid[0, 0] else "")
        _draw_landscape(bottom, function)
    counts = style.span(runs.groupby(["task", "curve"]).size())
    caption = (
        f"Figure 2. Top: the median gap and the quartiles of {counts} runs, which "
        "stop once solved. Values and gradients count alike. Bottom: the functions in two "
        "dimensions, with the minimum marked."
    )
    return Picture(figure, "figure2_benchmark", caption, pd.concat(frames))


def siam_picture(runs: pd.DataFrame) -> Picture:
    """One solver is drawn with each of its runs, and several with their quartiles."""
    runs = across_problems(runs)
    styles = {curve: style.line(look) for curve, look in curve_styles(runs["curve"]).items()}
    legend, budget = list(styles.values()), runs["budget"].max()
    one_run = {"color": legend[0]["color"], "alpha": 0.25, "linewidth": 0.5, "label": "one run"}
    middle = {"color": ink(), "label": "median"}
    if len(styles) == 1:
        figure = style.new_figure(2.6, [one_run, middle, legend[0] | {"label": "share solved"}])
    else:
        figure = style.new_figure(2.6, legend, bands_note(runs))
    (left, centre, right), frames = figure.subplots(1, 3), []
    for curve, group in runs.groupby("curve", sort=False):
        budgets = stats.budget_grid(group["budget"].max(), points=400)
        gaps, times = stats.gaps_at(group, budgets), np.sort(group["solved_at"][group["solved"]])
        shares = np.append(np.arange(len(times) + 1), len(times)) / len(group)
        centre.step([0, *times, budgets[-1]], shares, where="post", **styles[curve])
        solved = np.searchsorted(times, budgets, side="right") / len(group)
        curves = {"median gap": stats.median(gaps.T), "share solved": solved}
        if len(styles) == 1:
            left.plot(budgets, gaps.T, drawstyle="steps-post", **one_run)
            left.plot(budgets, curves["median gap"], drawstyle="steps-post", **middle)
            left.set_title(f"{len(runs)} runs of {legend[0]['label']}")
            centre.set_title(f"{len(times)} of {len(runs)} solved")
            curves |= {f"seed {seed}": own for seed, own in zip(runs["seed"], gaps, strict=True)}
        else:
            draw_convergence(left, group, styles)
        steps = pd.DataFrame(curves).assign(evals=budgets).melt("evals", var_name="curve")
        steps = steps.drop_duplicates(["curve", "value"])
        frames.append(steps.assign(solver=curve) if len(styles) > 1 else steps)
    evaluations_axis(left, budget, first=10)
    left.set(yscale="log", xlabel="Evaluations", ylabel=gap_title(True))
    centre.set(xlim=(0, budget), ylim=(-0.02, 1.02), xlabel="Evaluations", ylabel="Share solved")
    centre.xaxis.set_major_locator(MaxNLocator(3))
    _draw_landscape(right, "siam")
    right.set_title(r"SIAM Problem 4, $f_\mathrm{siam}$")
    caption = (
        f"Figure 3. SIAM Problem 4; a run is solved within {runs['tolerance'].iloc[0]:g} of the "
        "minimum, which the landscape marks."
    )
    return Picture(figure, "figure3_siam", caption, pd.concat(frames))


def race_picture(races: pd.DataFrame) -> Picture:
    cells = races.groupby(["amplitude", "U"], as_index=False).agg(
        signal_to_noise=("signal_to_noise", "first"), wins=("wins", "sum"), starts=("wins", "size")
    )
    looks: style.Styles = {
        name: {"label": f"{SOLVERS[name][0]} wins"} for name in ("cma_es", "nlqn")
    }
    looks["cma_es"]["color"], looks["nlqn"]["color"] = ink(), SOLVERS["nlqn"][1]
    theirs, ours = (
        look | {"marker": "s", "ls": "", "ms": 8} for look in recoloured(looks).values()
    )
    note = (
        "Each cell: the starts from which NLQN is the first to cut the gap tenfold or, if neither "
        "does, ends lower. SNR: the trend's gradient over the ripple's."
    )
    figure = style.new_figure(3.2, [ours, theirs], note)
    axes = figure.subplots()
    ends: Any = [theirs["color"], "#DDDDDD", ours["color"]]
    scale = LinearSegmentedColormap.from_list("", ends)
    shares = cells.assign(share=cells["wins"] / cells["starts"])
    shares = shares.pivot(index="amplitude", columns="U", values="share")
    axes.imshow(shares, cmap=scale, vmin=0, vmax=1, origin="lower", aspect="auto")
    for cell in cells.itertuples():
        place = shares.columns.get_loc(cell.U), shares.index.get_loc(cell.amplitude)
        text = f"{cell.wins:g} of {cell.starts}\nSNR {number(float(f'{cell.signal_to_noise:.2g}'))}"
        colour = "white" if brightness(scale(cell.wins / cell.starts)) < 0.55 else "black"
        axes.text(*place, text, ha="center", va="center", color=colour)
    axes.set_xticks(range(len(shares.columns)), map(number, shares.columns))
    axes.set_yticks(range(len(shares.index)), map(number, shares.index))
    axes.set_xlabel(r"Distance $U$ of the start, with $x_0 \in [-U, U]^n$ and $\sigma_0 = U$")
    axes.set(ylabel=style.axis_title("problem.amplitude"), title=TITLES["rcigar"])
    axes.grid(False)
    caption = f"Where NLQN and CMA-ES win on Rastrigin-cigar. {note}"
    return Picture(figure, "paper_signal_to_noise", caption, cells)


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

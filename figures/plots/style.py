"""One look for all plots, and one colour for each solver."""

import io
import itertools
import textwrap
import warnings
from collections import Counter
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from figures.output.section import Picture

OURS = "nlqn_adaptive"
# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
SOLVERS = {
    OURS: ("NLQN adaptive", "#D55E00", "o"),
    "nlqn": ("NLQN (paper)", "#0072B2", "s"),
    "cma_es": ("CMA-ES", "#000000", "^"),
    "rbfgs": ("rBFGS", "#009E73", "D"),
    "ipop_cma_es": ("IPOP-CMA-ES", "#777777", "v"),
    "basinhopping": ("basinhopping", "#CC79A7", "P"),
    "dual_annealing": ("dual_annealing", "#332288", "X"),
    "multistart": ("multistart", "#117733", "d"),
    "slsqp": ("SLSQP", "#44AA99", "*"),
    "mlsl": ("MLSL", "#DDCC77", "p"),
    "scatter": ("scatter search", "#882255", "h"),
    "dgs": ("DGS", "#999933", "<"),
    "sam": ("SAM", "#56B4E9", ">"),
    "adam": ("Adam", "#33BBEE", ">"),
    "nlqn_fit": ("NLQN fit", "#AA3377", "8"),
    "least_squares": ("least_squares", "#0077BB", "H"),
    "differential_evolution": ("differential_evolution", "#228833", "d"),
}
SPARE_COLOURS = ("#E69F00", "#AA4499", "#6699CC", "#663333", "#BBCC33", "#EE8866")
DASHES = ("-", "--", "-.", ":")
WIDTH = 7.2  # Inches: the text width of a two-column paper.
LEGEND_CHARACTERS, LEGEND_ROW = 105, 0.19
SETTINGS: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "text.usetex": False,
}

Styles = dict[str, dict[str, Any]]


def styled() -> Any:
    """Return a context, or decorator, with our settings."""
    return mpl.rc_context(SETTINGS)


def plain(label: str, width: int = 90) -> str:
    """Keep Matplotlib from reading a user's name as mathematics."""
    return textwrap.fill(label, width).replace("$", r"\$")


def curve_styles(runs: pd.DataFrame) -> Styles:
    """Further curves of one solver keep its colour while there are dashes to tell them apart."""
    solver_of = dict(zip(runs["curve"], runs["solver"], strict=True))
    spare = itertools.cycle(itertools.product(DASHES, SPARE_COLOURS))
    seen: Counter[str] = Counter()
    styles: dict[str, dict[str, Any]] = {}
    for curve, solver in solver_of.items():
        title, colour, marker = SOLVERS.get(solver, (solver, None, "o"))
        if colour is None or seen[solver] >= len(DASHES):
            dash, colour = next(spare)
        else:
            dash = DASHES[seen[solver]]
        seen[solver] += 1
        label = plain(title + curve.removeprefix(solver))
        styles[curve] = {"color": colour, "linestyle": dash, "marker": marker, "label": label}
        if solver == OURS:
            styles[curve]["zorder"] = 3
    return styles


def line(style: dict[str, Any]) -> dict[str, Any]:
    return style | {"marker": None}


def new_figure(height: float, styles: list[dict[str, Any]]) -> Figure:
    """Return a figure with a legend below, and the room for it added to `height`."""
    labels = [style["label"] for style in styles]
    longest = max(map(len, labels))
    columns = max(1, min(len(labels), LEGEND_CHARACTERS // (longest + 8)))
    rows = -(-sum(label.count("\n") + 1 for label in labels) // columns)
    figure = Figure(figsize=(WIDTH, height + LEGEND_ROW * rows), layout="constrained")
    # Matplotlib would drop a label that begins with an underscore.
    legend = figure.legend(
        [Line2D([], [], **style) for style in styles],
        ["."] * len(labels),
        loc="outside lower center",
        ncols=columns,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return figure


def picture(figure: Figure, name: str, caption: str) -> Picture:
    png, pdf = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The caption has the whole name.
        figure.savefig(png, format="png", dpi=170, metadata={"Software": None})
        figure.set_layout_engine("none")
        # Without a date, the same data give the same bytes.
        figure.savefig(pdf, format="pdf", dpi=200, metadata={"CreationDate": None})
    return Picture(name, caption, png.getvalue(), pdf.getvalue())

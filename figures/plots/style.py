"""One look for all plots, which a user's Matplotlib style goes over."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.style
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from figures.output import presentation
from figures.statistics.keys import Key

WIDTH = 7.2  # Inches: the text width of a two-column paper.
LARGEST_FONT = 9.5  # Points. Larger labels need a wider figure.
LONGEST_LINE = 90  # Characters of a label.
CHARACTER_WIDTH, ROW_HEIGHT = 0.58, 1.6  # In font sizes.
SETTINGS: dict[Any, Any] = {
    "figure.figsize": [WIDTH, 4.01],  # With a height that no style would give.
    "savefig.dpi": 170,
    "font.size": 8.5,
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "text.usetex": False,
}
OVER_ANY_STYLE: dict[Any, Any] = {
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.hashsalt": "nlqn",  # Or else the ids in a file are random.
}

# The paper's symbol and word for each key. Matplotlib sets a formula in any font.
SYMBOLS = {
    "problem.dim": ("$n$", "Dimension"),
    "problem.sigma0": (r"$\sigma_0$", "Initial scaling"),
    "problem.amplitude": ("$a$", "Amplitude"),
    "problem.frequency": ("$s$", "Frequency"),
    "solver.k": ("$k$", "Sample size"),
}
AXIS_TITLES = {key: f"{word} {symbol}" for key, (symbol, word) in SYMBOLS.items()} | {
    "problem.condition": "Condition number",
    "problem.slope": "Slope",
    "solver.step_factor": "Factor between step lengths",
    "solver.steps": "Largest exponent $|i|$",
    "solver.shrink": r"Factor that shrinks $\sigma$",
    "solver.tol": "Threshold of the scaling",
    "budget": "Budget",
}
IN_LABELS = {key.split(".")[1]: symbol for key, (symbol, _) in SYMBOLS.items()} | {"n": "$n$"}

Styles = dict[Any, dict[str, Any]]


def styled(styles: Sequence[Any] = ()) -> Any:
    """Return the context in which pictures are to be made and saved."""
    return matplotlib.style.context([SETTINGS, *styles, OVER_ANY_STYLE])


def plain(label: object, width: int = LONGEST_LINE) -> str:
    """Keep Matplotlib from reading a user's name as mathematics."""
    return textwrap.fill(str(label), width).replace("$", r"\$")


def label(key: Key, width: int = LONGEST_LINE) -> str:
    """Return a key's label with the paper's symbols for its settings."""
    text = plain(key.title + key.details.replace(" options.", " "), width)
    title, details = text[: len(key.title)], text[len(key.title) :]
    for name in IN_LABELS.keys() & {"n", *key.shown}:
        details = re.sub(rf"(?<=\s){name}=", IN_LABELS[name].replace("\\", r"\\") + "=", details)
    return title + details


def axis_title(key: str) -> str:
    return AXIS_TITLES.get(key) or plain(re.sub(r"^(problem|solver)\.(options\.)?", "", key))


def span(counts: pd.Series) -> str:
    low, high = counts.min(), counts.max()
    return f"{low}" if low == high else f"{low} to {high}"


def line(style: dict[str, Any]) -> dict[str, Any]:
    return style | {"marker": None}


def _points(key: Any) -> float:
    return FontProperties(size=mpl.rcParams[key]).get_size_in_points()


def new_figure(height: float, styles: list[dict[str, Any]], note: str = "") -> Figure:
    """Return a figure of the style's width, with a legend and a note below its `height`."""
    width, em = mpl.rcParams["figure.figsize"][0], _points("legend.fontsize") / 72
    if list(mpl.rcParams["figure.figsize"]) == SETTINGS["figure.figsize"]:
        width *= max(1, _points("axes.labelsize") / LARGEST_FONT)
    characters = max(int(width / (CHARACTER_WIDTH * em)), 20)
    labels = [style["label"] for style in styles]
    # A formula is far shorter than its source.
    longest = max((len(re.sub(r"\\[a-z]+|[$_{}^]", "", text)) for text in labels), default=0)
    columns = max(1, min(len(labels), characters // (longest + 9)))
    note = textwrap.fill(note, characters) if presentation.current().has_notes else ""
    rows = -(-sum(label.count("\n") + 1 for label in labels) // columns) + len(note.splitlines())
    height *= max(1, width / WIDTH)
    figure = Figure(figsize=(width, height + ROW_HEIGHT * em * rows), layout="constrained")
    if not styles:
        figure.supxlabel(note, size=72 * em)
        return figure
    # Matplotlib would drop a label that begins with an underscore.
    legend = figure.legend(
        [Line2D([], [], **style) for style in styles],
        ["."] * len(labels),
        loc="outside lower center",
        ncols=columns,
        title=note,
        title_fontsize=72 * em,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return figure

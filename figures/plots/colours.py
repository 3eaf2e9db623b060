"""One colour for each solver, and an ordered scale for a swept number. A style's own go first."""

import itertools
from collections import defaultdict
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.colors import Colormap, to_rgb

from figures.plots.style import Styles, plain
from figures.statistics.settings import SETTING

OURS = "nlqn_adaptive"
# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol. No colour is the text's.
SOLVERS = {
    OURS: ("NLQN adaptive", "#D55E00", "o"),
    "nlqn": ("NLQN (paper)", "#0072B2", "s"),
    "cma_es": ("CMA-ES", "", "^"),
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
    "spsa": ("SPSA", "#997700", "<"),
    "uh_cma_es": ("UH-CMA-ES", "#555555", "^"),
    "nlqn_fit": ("NLQN fit", "#AA3377", "8"),
    "least_squares": ("least_squares", "#0077BB", "H"),
    "differential_evolution": ("differential_evolution", "#228833", "d"),
}
SPARE_COLOURS = ("#E69F00", "#AA4499", "#6699CC", "#663333", "#BBCC33", "#EE8866")
DASHES = ("-", "--", ":", "-.", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)))
MARKERS = "osD^vP"
SCALES = ("viridis", "copper", "cool")  # One for each swept key.


def ink() -> Any:
    """Black, unless the style's background is dark."""
    return mpl.rcParams["text.color"]


def colour_map(ours: str) -> Colormap:
    return mpl.colormaps[mpl.rcParams["image.cmap"] if _is_styled("image.cmap") else ours]


def recoloured(looks: Styles) -> Styles:
    """Take the style's cycle of colours, if it has one, with new dashes when it starts over."""
    if not _is_styled("axes.prop_cycle"):
        return looks
    rounds = itertools.product([None, *DASHES[1:]], mpl.rcParams["axes.prop_cycle"])
    return {
        name: look | ({"linestyle": dash} if dash else {}) | given
        for (name, look), (dash, given) in zip(looks.items(), itertools.cycle(rounds))
    }


def curve_styles(runs: pd.DataFrame) -> Styles:
    solver_of = dict(zip(runs["curve"], runs["solver"], strict=True))
    ordered = _ordered(solver_of)
    spare = itertools.cycle(itertools.product(DASHES, SPARE_COLOURS))
    seen: set[str] = set()
    looks: Styles = {}
    for curve, solver in solver_of.items():
        title, colour, marker = SOLVERS.get(solver, (solver, None, "o"))
        dash: Any = "-"
        # A solver's further curves need other colours, or their bands could not be told apart.
        if curve not in ordered and (colour is None or solver in seen):
            dash, colour = next(spare)
        seen |= set() if curve in ordered else {solver}
        looks[curve] = {"color": colour or ink(), "linestyle": dash, "marker": marker}
        looks[curve]["label"] = plain(title + curve.removeprefix(solver))
        if solver == OURS:
            looks[curve]["zorder"] = 3
    others = recoloured({curve: look for curve, look in looks.items() if curve not in ordered})
    return {curve: others.get(curve) or look | ordered[curve] for curve, look in looks.items()}


def _ordered(solver_of: dict[str, str]) -> Styles:
    """Colour a solver's curves by the number with the most values, and dash them by the rest."""
    settings: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for curve, solver in solver_of.items():
        for found in SETTING.finditer(curve):
            settings[solver][found[1]][curve] = found

    def values(curves: dict[str, Any]) -> set[tuple[bool, float]]:
        return {(found[0].endswith("n"), float(found[2])) for found in curves.values()}

    by_key: dict[str, dict[str, Any]] = defaultdict(dict)
    for own in settings.values():
        key, curves = max(own.items(), key=lambda item: len(values(item[1])))
        if len(values(curves)) > 1:
            by_key[key] |= curves
    looks = {}
    shades = (0.35, 1.0) if min(to_rgb(ink())) > 0.5 else (0.05, 0.85)  # Clear of the background.
    for scale, curves in zip(itertools.cycle(SCALES), by_key.values()):
        levels = sorted(values(curves))
        colours = colour_map(scale)(np.linspace(*shades, len(levels)))
        rests: dict[str, int] = {}
        for curve, found in curves.items():
            rest = rests.setdefault(curve.replace(found[0], "", 1), len(rests)) % len(DASHES)
            colour = tuple(colours[levels.index(values({curve: found}).pop())])
            looks[curve] = {"color": colour, "linestyle": DASHES[rest], "marker": MARKERS[rest]}
    return looks


def _is_styled(key: Any) -> bool:
    return bool(mpl.rcParams[key] != mpl.rcParamsDefault[key])

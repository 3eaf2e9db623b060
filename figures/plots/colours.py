"""One colour for each solver, and an ordered scale for a swept number. A style's own go first."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import Colormap, to_rgb

from figures.plots.style import Styles, plain
from figures.statistics.keys import Key, sortable
from figures.statistics.settings import Number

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
LEAST_CONTRAST = 0.3  # In brightness, between a swept curve and the background.


def ink() -> Any:
    """Black, unless the style's background is dark."""
    return mpl.rcParams["text.color"]


def colour_map(ours: str) -> Colormap:
    """Return the style's map or else ours, running from dark to bright."""
    scale = mpl.colormaps[mpl.rcParams["image.cmap"] if _is_styled("image.cmap") else ours]
    return scale.reversed() if brightness(scale(0.0)) > brightness(scale(1.0)) else scale


def brightness(colour: Any) -> float:
    return float(np.dot(to_rgb(colour), [0.3, 0.6, 0.1]))


def recoloured(looks: Styles) -> Styles:
    """Take the style's cycle of colours, if it has one, with new dashes when it starts over."""
    if not _is_styled("axes.prop_cycle"):
        return looks
    rounds = itertools.product([None, *DASHES[1:]], mpl.rcParams["axes.prop_cycle"])
    return {
        name: look | ({"linestyle": dash} if dash else {}) | given
        for (name, look), (dash, given) in zip(looks.items(), itertools.cycle(rounds))
    }


def curve_styles(curves: Iterable[Key]) -> Styles:
    solver_of = {curve: curve.settings["name"] for curve in curves}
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
        looks[curve]["label"] = plain(title + curve.details)
        if solver == OURS:
            looks[curve]["zorder"] = 3
    others = recoloured({curve: look for curve, look in looks.items() if curve not in ordered})
    return {curve: others.get(curve) or look | ordered[curve] for curve, look in looks.items()}


def _ordered(solver_of: dict[Key, str]) -> Styles:
    """Colour a solver's curves by the number with the most values, and dash them by the rest."""
    numbers: dict[str, dict[str, dict[Key, Number]]] = defaultdict(lambda: defaultdict(dict))
    for curve, solver in solver_of.items():
        for name, value in curve.shown.items():
            if number := Number.of(value):
                numbers[solver][name][curve] = number
    swept: dict[str, dict[Key, Number]] = defaultdict(dict)
    for own in numbers.values():
        name, curves = max(own.items(), key=lambda item: len(set(item[1].values())))
        if len(set(curves.values())) > 1:
            swept[name] |= curves
    looks = {}
    for scale, (name, curves) in zip(itertools.cycle(SCALES), swept.items()):
        levels = sorted(set(curves.values()))
        shades = dict(zip(levels, _visible_shades(scale, len(levels)), strict=True))
        rests: dict[Any, int] = {}
        for curve, level in curves.items():
            others = solver_of[curve], sortable(curve.shown | {name: None})
            i = rests.setdefault(others, len(rests)) % len(DASHES)
            looks[curve] = {"color": shades[level], "linestyle": DASHES[i], "marker": MARKERS[i]}
    return looks


def _visible_shades(scale: str, count: int) -> list[tuple[float, ...]]:
    shades = list(map(tuple, colour_map(scale)(np.linspace(0.05, 1, 200))))
    background = brightness(mpl.rcParams["axes.facecolor"])
    clear = [shade for shade in shades if abs(brightness(shade) - background) > LEAST_CONTRAST]
    return [(clear or shades)[int(i)] for i in np.linspace(0, len(clear or shades) - 1, count)]


def _is_styled(key: Any) -> bool:
    return bool(mpl.rcParams[key] != mpl.rcParamsDefault[key])

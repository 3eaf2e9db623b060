"""One colour for each solver, and an ordered scale for a swept number. A style's own go first."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_rgb

from figures.output import presentation
from figures.plots.style import LONGEST_LINE, Styles, label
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
SPARE_COLOURS = ("#E69F00", "#AA4499", "#88AA22", "#884422", "#EE6677", "#9977EE")
DASHES = ("-", "--", ":", "-.", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)))
MARKERS = "osD^vP"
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


def solver_label(curve: Key, width: int = LONGEST_LINE) -> str:
    name = curve.settings["name"]
    title = SOLVERS[name][0] if name in SOLVERS and curve.title == name else curve.title
    return label(replace(curve, title=title), width)


def curve_styles(curves: Iterable[Key], with_dashes: bool = True) -> Styles:
    """Without dashes, each curve has a colour of its own, and the caller may give it any dash."""
    solver_of = {curve: curve.settings["name"] for curve in curves}
    swept = _swept_levels(solver_of, with_dashes)
    places = presentation.current().spare_colours
    looks: Styles = {}  # For each solver that is swept, and for each other curve.
    for curve, solver in solver_of.items():
        if (owner := solver if curve in swept else curve) in looks:
            continue
        _, colour, marker = SOLVERS.get(solver, (solver, None, "o"))
        # A solver's further curves need other colours, or their bands could not be told apart.
        is_first = not any(solver_of.get(other, other) == solver for other in looks)
        looks[owner] = {"color": colour or ink(), "linestyle": "-", "marker": marker}
        if colour is None or not is_first:
            place = places.setdefault(solver if is_first else (solver, curve.details), len(places))
            turn, index = divmod(place, len(SPARE_COLOURS))
            looks[owner] |= {"color": SPARE_COLOURS[index], "linestyle": DASHES[turn % len(DASHES)]}
        if solver == OURS:
            looks[owner]["zorder"] = 3
    looks, styles = recoloured(looks), {}
    for curve, solver in solver_of.items():
        look = looks[solver if curve in swept else curve] | {"label": solver_label(curve)}
        if curve in swept:
            level, levels, rest = swept[curve]
            # Beside other solvers, it keeps its own colour, from dark to light.
            shades = _tints(look["color"], levels) if len(looks) > 1 else _visible_shades(levels)
            look |= {"color": shades[level], "linestyle": DASHES[rest], "marker": MARKERS[rest]}
        styles[curve] = look | ({} if with_dashes else {"linestyle": "-"})
    return styles


def _swept_levels(solver_of: dict[Key, str], with_dashes: bool) -> dict[Key, tuple[int, int, int]]:
    """Order a solver's curves by the number with the most values.

    Return each one's place among those values, their count, and a dash for its other settings.
    """
    numbers: dict[str, dict[str, dict[Key, Number]]] = defaultdict(lambda: defaultdict(dict))
    for curve, solver in solver_of.items():
        for name, value in curve.shown.items():
            if number := Number.of(value):
                numbers[solver][name][curve] = number
    swept: dict[Key, tuple[int, int, int]] = {}
    for own in numbers.values():
        name, curves = max(own.items(), key=lambda item: len(set(item[1].values())))
        levels, rests = sorted(set(curves.values())), dict[Any, int]()
        found = {}
        for curve, level in curves.items():
            rest = rests.setdefault(sortable(curve.shown | {name: None}), len(rests))
            found[curve] = levels.index(level), len(levels), rest % len(DASHES)
        if len(levels) > 1 and (with_dashes or len(rests) == 1):
            swept |= found
    return swept


def _tints(colour: Any, count: int) -> list[tuple[float, ...]]:
    """Return shades of one colour, from near the text's to near the background's."""
    own, text, background = np.array(
        [*map(to_rgb, (colour, ink(), mpl.rcParams["axes.facecolor"]))]
    )
    darkest, lightest = own + 0.3 * (text - own), own + 0.5 * (background - own)
    stops = [darkest, lightest] if (own == text).all() else [darkest, own, lightest]
    return list(map(tuple, LinearSegmentedColormap.from_list("", stops)(np.linspace(0, 1, count))))


def _visible_shades(count: int) -> list[tuple[float, ...]]:
    shades = list(map(tuple, colour_map("viridis")(np.linspace(0.05, 1, 200))))
    background = brightness(mpl.rcParams["axes.facecolor"])
    clear = [shade for shade in shades if abs(brightness(shade) - background) > LEAST_CONTRAST]
    return [(clear or shades)[int(i)] for i in np.linspace(0, len(clear or shades) - 1, count)]


def _is_styled(key: Any) -> bool:
    return bool(mpl.rcParams[key] != mpl.rcParamsDefault[key])

"""The built-in objectives by name. Each entry takes the dimension, and any constants."""

import inspect
from collections.abc import Callable

from problems.applications import algebra, circuits, clusters, coating, geometry, protein
from problems.base import Function
from problems.synthetic import classic, paper, rugged, trends

CONSTANTS = ("amplitude", "frequency", "condition", "slope")
OWN_SETS = {"drawn": "drawn", "fit": "measured", "hard": "hard", "plain": "plain"}
FUNCTIONS: dict[str, Callable[..., Function]] = {
    "levy": paper.levy,
    "salomon": paper.salomon,
    "rcigar": paper.rcigar,
    "siam": paper.siam,
    "rastrigin": classic.rastrigin,
    "ackley": classic.ackley,
    "griewank": classic.griewank,
    "rosenbrock": classic.rosenbrock,
    "schwefel": classic.schwefel,
    "skewed": trends.skewed,
    "logbowl": trends.logbowl,
    "funnels": trends.funnels,
    "waves": trends.waves,
    "styblinski_tang": rugged.styblinski_tang,
    "schaffer": rugged.schaffer,
    "griewank_rosenbrock": rugged.griewank_rosenbrock,
    "lennard_jones": clusters.lennard_jones,
    "coating": coating.coating,
    "fm_sound": circuits.fm_sound,
    "transistor": circuits.transistor,
    "protein": protein.protein,
    "sensors": geometry.sensors,
    "packing": geometry.packing,
    "thomson": geometry.thomson,
    "strassen": algebra.strassen,
    "phase_retrieval": algebra.phase_retrieval,
}


def constants(name: str) -> dict[str, float]:
    """Return the numbers in an objective that a config can set, with their usual values."""
    parameters = inspect.signature(FUNCTIONS[name]).parameters if name in FUNCTIONS else {}
    return {key: float(p.default) for key, p in parameters.items() if key in CONSTANTS}


def module_of(name: str) -> str:
    """Return the module behind an objective, or behind a set of them."""
    if name in FUNCTIONS:
        return FUNCTIONS[name].__module__
    return f"problems.{OWN_SETS.get(name, f'public.{name}')}"

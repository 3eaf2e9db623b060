"""The built-in objectives by name. Each entry takes the dimension."""

from collections.abc import Callable

from problems import classic, clusters, coating, held_out, paper, trends
from problems.base import Function

FUNCTIONS: dict[str, Callable[[int], Function]] = {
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
    "styblinski_tang": held_out.styblinski_tang,
    "schaffer": held_out.schaffer,
    "griewank_rosenbrock": held_out.griewank_rosenbrock,
    "lennard_jones": clusters.lennard_jones,
    "coating": coating.coating,
}

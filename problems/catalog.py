"""The built-in objectives by name. Each entry takes the dimension."""

from collections.abc import Callable

from problems import classic, clusters, coating, paper, trends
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
    "lennard_jones": clusters.lennard_jones,
    "coating": coating.coating,
}

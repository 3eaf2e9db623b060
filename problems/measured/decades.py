"""Models whose positive parameters lie decades apart. They keep complex numbers, as the others."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.base import Array
from problems.measured.models import Model, count_of_terms, terms_of

GRID = np.logspace(-3, 5, 80)  # Of frequencies, times or concentrations.
SPAN = (-2.0, 4.0)  # The decades over which the terms' features are spread.


@dataclass(frozen=True)
class Terms:
    """Like terms over a background. `typical` gives a term's parameters, by its feature's place."""

    term: Callable[..., Any]
    typical: Callable[[float], list[float]]
    background: Callable[[Any, Any], Any]
    first: tuple[float, ...]  # The background's typical parameters.
    exponent: int | None = None  # The parameter of a term that lies between 0 and 1.

    def __call__(self, n: int) -> Model:
        size, extra = len(self.typical(1.0)), len(self.first)
        places = np.logspace(*SPAN, 2 * count_of_terms(n, size, extra) + 1)[1::2]

        def predict(x: Any) -> Any:
            total = self.term(*terms_of(x[..., extra:], size)).sum(axis=-2)
            return self.background(total, np.moveaxis(x[..., :extra, None], -2, 0))

        box = [(0.0, 1.0 if i == self.exponent else np.inf) for i in range(size)]
        typical: Array = np.concatenate([self.first, *map(self.typical, places)])
        return Model(predict, [(0.0, np.inf)] * extra + box * len(places), typical=typical)


def _pair(real: Any, imaginary: Any) -> Any:
    return np.concatenate(np.broadcast_arrays(real, imaginary), axis=-1)


def _arc(resistance: Any, q: Any, exponent: Any) -> Any:
    """The impedance of a resistor beside a constant-phase element, in two parts."""
    size, angle = resistance * q * GRID**exponent, np.pi / 2 * exponent
    real, imaginary = 1 + size * np.cos(angle), size * np.sin(angle)
    squares = real * real + imaginary * imaginary
    return _pair(resistance * real / squares, resistance * imaginary / squares)


def _series(total: Any, first: Any) -> Any:
    """A resistor, and Warburg's diffusion."""
    tail = first[1] / np.sqrt(2 * GRID)
    return total + _pair(first[0] + tail, tail)


def _maxwell(modulus: Any, viscosity: Any) -> Any:
    """The storage and loss moduli of a spring and a dashpot."""
    u = GRID * viscosity / modulus
    return _pair(modulus * u * u / (1 + u * u), modulus * u / (1 + u * u))


def _resonator(resistance: Any, inductance: Any, capacitance: Any) -> Any:
    """The conductance of a series circuit."""
    return resistance / (resistance**2 + (GRID * inductance - 1 / (GRID * capacitance)) ** 2)


def _level(total: Any, first: Any) -> Any:
    return total + first[0]


FAMILIES: dict[str, Callable[[int], Model]] = {
    "decades/impedance": Terms(
        _arc, lambda at: [3e3 / at**0.4, at**-0.45 / 3e3, 0.85], _series, (10.0, 30.0), 2
    ),
    "decades/lifetimes": Terms(
        lambda counts, lifetime: counts * np.exp(-GRID / lifetime),
        lambda at: [1e4 / at**0.5, at],
        _level,
        (10.0,),
    ),
    "decades/binding": Terms(  # Langmuir's isotherm.
        lambda sites, affinity: sites * affinity * GRID / (1 + affinity * GRID),
        lambda at: [1e-6 * at**0.4, 1 / at],
        lambda total, first: total + first[0] * GRID,
        (1e-9,),
    ),
}
HELD_OUT: dict[str, Callable[[int], Model]] = {
    "decades/moduli": Terms(
        _maxwell,
        lambda at: [1e5 * at**0.5, 1e5 / at**0.5],
        lambda total, first: total + _pair(first[0] + 0 * GRID, first[1] * GRID),
        (1e3, 30.0),
    ),
    "decades/resonators": Terms(
        _resonator, lambda at: [50.0, 100 / at, 0.01 / at], _level, (1e-4,)
    ),
    "decades/absorption": Terms(  # Bateman's function.
        lambda dose, uptake, loss: dose * (1 - np.exp(-uptake * GRID)) * np.exp(-loss * GRID),
        lambda at: [20 / at**0.3, 5 / at, 0.3 / at],
        _level,
        (0.05,),
    ),
}

"""Clusters and packings with published records."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from problems.applications.protein import folded
from problems.base import Array, Function, require_dimension
from problems.drawn import geometry
from problems.drawn.parts import REACH, Confined, Family

# By the number of particles, from the Cambridge Cluster Database.
LENNARD_JONES = {19: -72.659782, 26: -108.315616, 31: -133.586422, 38: -173.928427}
MORSE = {19: -68.492285, 24: -90.685398, 27: -104.745275, 30: -118.432844}
THOMSON = {56: 1337.094945276, 60: 1543.830400976, 70: 2127.100901551}
# From Specht's Packomania: the distance that points in the unit square can keep,
POINTS_IN_SQUARE = {19: 0.289541991994, 26: 0.238734757241, 29: 0.226882900744}
# and the radius of the circle that holds those of the radii 1 to N.
CIRCLES_IN_CIRCLE = {10: 22.00019301, 12: 28.37138943, 15: 38.8379955}


def _record(records: dict[int, float], n: int) -> float:
    if n % 2 or n // 2 not in records:
        raise ValueError(f"has {', '.join(str(2 * size) for size in records)} dimensions, not {n}")
    return records[n // 2]


def _overlaps(radii: Array, wall: float = np.inf) -> Function:
    """The squared overlaps of discs with each other, and with a round wall. 0 is the record."""
    touch = (radii + radii[:, None]) * (1 - np.eye(len(radii)))

    def depths(x: Array) -> tuple[Array, Array, Array, Array]:
        centres = x[..., ::2] + 1j * x[..., 1::2]
        apart = centres[..., None] - centres[..., None, :]
        outside = (np.abs(centres) + radii - wall).clip(0)
        return centres, apart, (touch - np.abs(apart)).clip(0), outside

    def value(x: Array) -> Array:
        _, _, depth, outside = depths(x)
        return (depth**2).sum(axis=(-1, -2)) / 2 + (outside**2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        centres, apart, depth, outside = depths(x)
        slope = 2 * (outside * np.sign(centres) - (depth * np.sign(apart)).sum(axis=-1))
        return np.stack((slope.real, slope.imag), axis=-1).reshape(x.shape)

    return Function(value, gradient, 0.0)


def square_packing(n: int, rng: Generator) -> Function:
    """Equal discs of the record's size, whose centres stay in the box."""
    packed = _overlaps(np.full(n // 2, REACH * _record(POINTS_IN_SQUARE, n)))
    return Confined(packed.value, packed.gradient, 0.0)


def circle_packing(n: int, rng: Generator) -> Function:
    """Discs of the radii 1 to N, in a circle of the record's size."""
    radii = np.arange(1, n // 2 + 1, dtype=np.float64)
    return _overlaps(REACH / _record(CIRCLES_IN_CIRCLE, n) * radii, REACH)


def protein(n: int, rng: Generator) -> Function:
    """The Fibonacci chain of 21 residues, in the AB model."""
    require_dimension("protein", n, 19)
    chain, rate = folded("BABABBABABBABBABABBAB"), np.pi / REACH
    return replace(
        chain,
        value=lambda x: chain.value(rate * x),
        gradient=lambda x: rate * chain.gradient(rate * x),
    )


FAMILIES: dict[str, Family] = {
    "lennard_jones": partial(geometry.lennard_jones, minima=LENNARD_JONES),
    "morse": partial(geometry.morse, minima=MORSE),
    "thomson": partial(geometry.thomson, minima=THOMSON),
    **{family.__name__: family for family in (square_packing, circle_packing, protein)},
}

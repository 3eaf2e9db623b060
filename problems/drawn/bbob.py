"""The kinds of BBOB (Hansen, Finck, Ros and Auger, INRIA RR-6829), with gradients by hand.

They have the report's distortions and conditioning, but not its penalty outside the box, and
`lunacek` has neither its rotations nor its conditioning of 100. The numbers are the report's.
Where a function has a kink, its gradient is that of one side.
"""

import numpy as np
from numpy.random import Generator

from problems.base import Array, Function, random_rotation
from problems.drawn.parts import (
    INNER,
    SQUARE,
    Curve,
    Family,
    bent,
    mapped,
    planted,
    power,
    ridges,
    turned,
    warped,
)
from problems.synthetic import classic, rugged, trends

WEIERSTRASS_TERMS = 5  # With the report's 12, the gradient says nothing.


def _wobble(u: Array) -> tuple[Array, Array, Array]:
    """Return the log of |u|, and T_osz's two frequencies."""
    return np.log(np.abs(u) + (u == 0)), np.where(u > 0, 10, 5.5), np.where(u > 0, 7.9, 3.1)


def _oscillated(u: Array) -> Array:
    log, fast, slow = _wobble(u)
    return u * np.exp(0.049 * (np.sin(fast * log) + np.sin(slow * log)))


def _oscillated_slope(u: Array) -> Array:
    log, fast, slow = _wobble(u)
    rate = 1 + 0.049 * (fast * np.cos(fast * log) + slow * np.cos(slow * log))
    return rate * np.exp(0.049 * (np.sin(fast * log) + np.sin(slow * log)))


OSCILLATION = Curve(_oscillated, _oscillated_slope)  # T_osz


def asymmetry(beta: float, n: int) -> Curve:
    """T_asy, which stretches the positive side."""
    rates = np.linspace(0, beta, n)

    def slope(u: Array) -> Array:
        base = np.where(u > 0, u, 1)
        extra = rates * np.sqrt(base) * (u > 0)
        return base**extra * (1 + extra * (1 + np.log(base) / 2))

    return Curve(lambda u: u * np.abs(u) ** (rates * np.sqrt(u.clip(0))), slope)


def _stretch(condition: float, n: int) -> Array:
    """Λ, which gives a sphere this condition number."""
    return np.diag(np.geomspace(1, np.sqrt(condition), n))


def _mixing(condition: float, n: int, rng: Generator) -> Array:
    return random_rotation(n, rng) @ _stretch(condition, n)


def _ellipsoid(n: int) -> Function:
    return warped(ridges(SQUARE, _stretch(1e6, n)), OSCILLATION)


def _rastrigin(matrix: Array) -> Function:
    inner = mapped(classic.rastrigin(n := len(matrix)), matrix)
    return warped(warped(inner, asymmetry(0.2, n)), OSCILLATION)


def _lopsided(gains: Array | float) -> Curve:
    return Curve(lambda u: np.where(u > 0, gains, 1) * u, lambda u: np.where(u > 0, gains, 1.0))


def bueche(n: int, rng: Generator) -> Function:
    inner = mapped(classic.rastrigin(n), _stretch(10, n))
    return planted(warped(warped(inner, _lopsided(np.resize([10, 1], n))), OSCILLATION), rng)


def attractive_sector(n: int, rng: Generator) -> Function:
    sector = mapped(warped(ridges(SQUARE, np.eye(n)), _lopsided(100)), _mixing(10, n, rng))
    root = Curve(lambda f: f**0.9, lambda f: 0.9 * (f + (f == 0)) ** -0.1)
    return turned(bent(bent(sector, OSCILLATION), root), rng)


def step_ellipsoid(n: int, rng: Generator) -> Function:
    matrix = _stretch(100, n) @ random_rotation(n, rng)

    def pieces(z: Array) -> tuple[Array, Array]:
        steps = np.where(np.abs(z) > 0.5, np.round(z), np.round(z, 1))
        return np.abs(z[..., 0]) / 1e4, ((steps @ matrix.T) ** 2).sum(axis=-1)

    def gradient(z: Array) -> Array:
        return (np.greater(*pieces(z)) * np.sign(z[..., 0]) / 1e5)[..., None] * np.eye(1, n)[0]

    plateaus = Function(lambda z: np.maximum(*pieces(z)) / 10, gradient, 0.0, np.zeros(n))
    return turned(mapped(plateaus, _stretch(10, n)), rng)


def discus(n: int, rng: Generator) -> Function:
    weights = np.where(np.arange(n), 1, 1e6)
    return turned(warped(ridges(SQUARE, np.eye(n), weights), OSCILLATION), rng)


def bent_cigar(n: int, rng: Generator) -> Function:
    cigar = ridges(SQUARE, random_rotation(n, rng), np.where(np.arange(n), 1e6, 1))
    return turned(warped(cigar, asymmetry(0.5, n)), rng)


def sharp_ridge(n: int, rng: Generator) -> Function:
    def value(z: Array) -> Array:
        return z[..., 0] ** 2 + 100 * np.sqrt((z[..., 1:] ** 2).sum(axis=-1))

    def gradient(z: Array) -> Array:
        radius = np.sqrt((z[..., 1:] ** 2).sum(axis=-1, keepdims=True))
        return np.concatenate((2 * z[..., :1], 100 * z[..., 1:] / (radius + (radius == 0))), -1)

    return turned(mapped(Function(value, gradient, 0.0, np.zeros(n)), _mixing(10, n, rng)), rng)


def different_powers(n: int, rng: Generator) -> Function:
    root = Curve(np.sqrt, lambda f: 0.5 / np.sqrt(f + (f == 0)))
    return turned(bent(ridges(power(np.linspace(2, 6, n)), np.eye(n)), root), rng)


def weierstrass(n: int, rng: Generator) -> Function:
    heights, rates = (base ** np.arange(WEIERSTRASS_TERMS) for base in (0.5, 3.0))
    waves = Curve(
        lambda u: 2 * np.sin(np.pi * rates * u[..., None]) ** 2 @ heights,
        lambda u: np.sin(2 * np.pi * rates * u[..., None]) @ (2 * np.pi * rates * heights),
    )
    mean = ridges(waves, _mixing(0.01, n, rng), 10 ** (1 / 3) / n)
    return turned(bent(warped(mean, OSCILLATION), power(3)), rng)


def schaffer(n: int, rng: Generator) -> Function:
    inner = mapped(rugged.schaffer(n), _mixing(10, n, rng).T)
    return turned(warped(inner, asymmetry(0.5, n)), rng)


def schwefel(n: int, rng: Generator) -> Function:
    """The minimum lies near a random corner. The report's coupling of variables is left out."""
    signs = rng.choice([-1, 1], n)
    corner = signs * classic.SCHWEFEL_MINIMIZER / 100
    return mapped(classic.schwefel(n), np.diag(100.0 * signs), corner)


def gallagher(n: int, rng: Generator, peaks: int, first_condition: float) -> Function:
    rotation, places = random_rotation(n, rng), rng.uniform(-4.9, 4.9, (peaks, n))
    places[0] = rng.uniform(-INNER, INNER, n)
    heights = np.append(10, np.linspace(1.1, 9.1, peaks - 1))
    conditions = np.append(first_condition, rng.permutation(np.geomspace(1, 1e6, peaks - 1)))
    widths = rng.permuted(conditions[:, None] ** np.linspace(-0.25, 0.25, n), axis=1) / (2 * n)
    centres = places @ rotation

    def levels(x: Array) -> Array:
        apart = (x @ rotation)[..., None, :] - centres
        return heights * np.exp(-(widths * apart * apart).sum(axis=-1))

    def gradient(x: Array) -> Array:
        top = (every := levels(x)).argmax(axis=-1)
        pull = 2 * widths[top] * (x @ rotation - centres[top])
        return every.max(axis=-1, keepdims=True) * pull @ rotation.T

    depth = Function(lambda x: 10 - levels(x).max(axis=-1), gradient, 0.0, places[0])
    return bent(bent(depth, OSCILLATION), SQUARE)


def lunacek(n: int, rng: Generator) -> Function:
    """Our `funnels`, unrotated, with the true one at ±1.25 in each variable."""
    signs = rng.choice([-1, 1], n)
    return mapped(trends.funnels(n), np.diag(1.6 * signs), 1.25 * signs)


FAMILIES: dict[str, Family] = {
    "separable_ellipsoid": lambda n, rng: planted(_ellipsoid(n), rng),  # f2
    "separable_rastrigin": lambda n, rng: planted(_rastrigin(_stretch(10, n)), rng),  # f3
    "attractive_sector": attractive_sector,  # f6
    "step_ellipsoid": step_ellipsoid,  # f7
    "rosenbrock": lambda n, rng: turned(classic.rosenbrock(n), rng),  # f9
    "ellipsoid": lambda n, rng: turned(_ellipsoid(n), rng),  # f10
    "bent_cigar": bent_cigar,  # f12
    "sharp_ridge": sharp_ridge,  # f13
    "rastrigin": lambda n, rng: turned(_rastrigin(_mixing(10, n, rng)), rng),  # f15
    "schwefel": schwefel,  # f20
    "gallagher_101": lambda n, rng: gallagher(n, rng, 101, 1e3),  # f21
    "lunacek": lunacek,  # f24
}
HELD_OUT: dict[str, Family] = {
    "bueche": bueche,  # f4
    "discus": discus,  # f11
    "different_powers": different_powers,  # f14
    "weierstrass": weierstrass,  # f16
    "schaffer": schaffer,  # f17
    "griewank_rosenbrock": lambda n, rng: turned(rugged.griewank_rosenbrock(n), rng),  # f19
    "gallagher_21": lambda n, rng: gallagher(n, rng, 21, 1e6),  # f22
}

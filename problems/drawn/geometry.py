"""Points, chains and clusters. A cluster is the same for every seed, and only its start differs."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from problems.applications import clusters, geometry
from problems.base import Array, Function
from problems.drawn.parts import (
    INNER,
    REACH,
    SINE_SQUARED,
    Confined,
    Curve,
    Family,
    planted,
    require_multiple,
    ridges,
)
from problems.transforms import moved

# The lowest known energies by the number of particles, from the Cambridge Cluster Database.
LENNARD_JONES = {
    **{5: -9.103852, 6: -12.712062, 7: -16.505384, 8: -19.821489, 9: -24.11336},
    **{10: -28.422532, 11: -32.76597, 12: -37.9676, 13: clusters.PUBLISHED_MINIMA[13]},
}
MORSE = {6: -12.48781, 7: -16.20758, 8: -19.32742, 9: -23.41719, 11: -31.52188, 13: -42.439863}
THOMSON = {8: 19.675287861, 16: 92.911655302, 22: 185.287536149, 32: 412.261274651}
MORSE_RANGE = 6  # ρ
CORNERS = 4.5 * np.array([[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]])


def _links(pairs: NDArray[np.int_], count: int) -> Array:
    """Return the matrix whose rows take the difference of each pair."""
    return np.eye(count)[pairs[:, 0]] - np.eye(count)[pairs[:, 1]]


def _springs(links: Array, energy: Curve, anchors: Array) -> Function:
    """Σ φ(r²) over the links. The anchors are the last points, and do not move."""
    free = links.shape[1] - len(anchors)
    moving, offsets = links[:, :free], links[:, free:] @ anchors

    def apart(x: Array) -> Array:
        return moving @ x.reshape(*x.shape[:-1], free, -1) + offsets

    def gradient(x: Array) -> Array:
        pull = 2 * energy.slope(((vectors := apart(x)) ** 2).sum(axis=-1))
        return (moving.T @ (pull[..., None] * vectors)).reshape(x.shape)

    return Function(lambda x: energy.value((apart(x) ** 2).sum(axis=-1)).sum(axis=-1), gradient)


def _from_distances(n: int, rng: Generator, anchors: Array, neighbours: int) -> Function:
    """Place points, given the distances to their nearest neighbours."""
    count = require_multiple(n, anchors.shape[1], least=4)
    points = np.vstack((rng.uniform(-INNER, INNER, (count, anchors.shape[1])), anchors))
    nearest = ((points[:count, None] - points) ** 2).sum(axis=-1).argsort()[:, 1 : neighbours + 1]
    pairs = np.column_stack((np.arange(count).repeat(nearest.shape[1]), nearest.ravel()))
    links = _links(np.unique(np.sort(pairs), axis=0), len(points))
    wanted = ((links @ points) ** 2).sum(axis=-1)
    misfit = Curve(lambda s: (s - wanted) ** 2 / 100, lambda s: (s - wanted) / 50)
    return replace(_springs(links, misfit, anchors), minimum=0.0, minimizer=points[:count].ravel())


def arm(n: int, rng: Generator) -> Function:
    """Bend a plane chain of unit links so that every third joint, and the tip, meets its target."""
    truth, rate = rng.uniform(-INNER, INNER, n), np.pi / REACH
    is_aimed = np.arange(n)[::-1] % 3 == 0

    def links(x: Array) -> Array:
        return np.exp(1j * rate * x.cumsum(axis=-1))

    def misses(bonds: Array) -> Array:
        return (bonds.cumsum(axis=-1) - targets) * is_aimed

    def gradient(x: Array) -> Array:
        later = np.tri(n)  # A link carries all later joints, and a bend turns all later links.
        return -2 * rate * (misses(bonds := links(x)).conj() @ later * bonds).imag @ later

    targets = links(truth).cumsum()
    return Function(lambda x: (np.abs(misses(links(x))) ** 2).sum(axis=-1), gradient, 0.0, truth)


def phases(n: int, rng: Generator) -> Function:
    """Angles from their differences on a ring with a few chords, whose loops can wind (Singer)."""
    ring = np.column_stack((np.arange(n), np.roll(np.arange(n), 1)))
    pairs = np.vstack((ring, rng.integers(n, size=(n // 4, 2))))
    return planted(ridges(SINE_SQUARED, _links(pairs, n) / 2), rng, np.pi / INNER)


def _cluster(function: Function, n: int, minima: dict[int, float], reach: float) -> Function:
    """`reach` is half the side of the box, in the cluster's own units."""
    if n // 3 not in minima:
        raise ValueError(f"has {', '.join(str(3 * count) for count in minima)} dimensions, not {n}")
    scaled = moved(function, np.zeros(n), np.zeros(n), reach / REACH * np.eye(n))
    return replace(scaled, minimum=minima[n // 3])


def lennard_jones(n: int, rng: Generator, minima: dict[int, float] = LENNARD_JONES) -> Function:
    atoms = require_multiple(n, 3, least=2)
    return _cluster(clusters.lennard_jones(n), n, minima, 0.65 * atoms ** (1 / 3))


def morse(n: int, rng: Generator, minima: dict[int, float] = MORSE) -> Function:
    def decay(squares: Array) -> Array:
        return np.exp(MORSE_RANGE * (1 - np.sqrt(squares)))

    pair = Curve(
        lambda s: (e := decay(s)) * (e - 2),
        lambda s: MORSE_RANGE * (e := decay(s)) * (1 - e) / np.sqrt(s),
    )
    atoms = require_multiple(n, 3, least=2)
    links = _links(np.transpose(np.triu_indices(atoms, 1)), atoms)
    return _cluster(_springs(links, pair, np.empty((0, 3))), n, minima, 0.55 * atoms ** (1 / 3))


def thomson(n: int, rng: Generator, minima: dict[int, float] = THOMSON) -> Function:
    require_multiple(n, 3, least=2)
    return _cluster(geometry.thomson(n), n, minima, 1.0)


def discs(n: int, rng: Generator) -> Function:
    """Part discs of unequal sizes, whose centres stay in the box. They fit as they were drawn."""
    count = require_multiple(n, 2, least=4)
    side = int(np.ceil(np.sqrt(count)))
    sites = REACH * (2 * np.indices((side, side)).reshape(2, -1).T / (side - 1) - 1)
    centres = (rng.permutation(sites)[:count] + rng.normal(0, 0.05, (count, 2))).clip(-REACH, REACH)
    radii = np.sort(np.linalg.norm(centres[:, None] - centres, axis=-1))[:, 1] / 2
    pairs = np.transpose(np.triu_indices(count, 1))
    touch = radii[pairs].sum(axis=1) ** 2
    overlap = Curve(
        lambda s: (1 - s / touch).clip(0) ** 2, lambda s: -2 / touch * (1 - s / touch).clip(0)
    )
    packed = _springs(_links(pairs, count), overlap, np.empty((0, 2)))
    return Confined(packed.value, packed.gradient, 0.0, centres.ravel())


def torsions(n: int, rng: Generator) -> Function:
    """Lavor and Maculan's chain of carbon atoms, with its angles in [0, 5] mirrored at random."""
    sides, step = np.resize([-1, 1], n), rng.choice([-0.5, 0.5], n)

    def squares(angles: Array) -> Array:
        return 10.60099896 - 4.141720682 * np.cos(angles)

    def value(x: Array) -> Array:
        angles = 2.5 + step * x
        return (1 + np.cos(3 * angles) + sides / np.sqrt(squares(angles))).sum(axis=-1)

    def gradient(x: Array) -> Array:
        angles = 2.5 + step * x
        contact = sides * 4.141720682 / 2 * np.sin(angles) * squares(angles) ** -1.5
        return -step * (3 * np.sin(3 * angles) + contact)

    best = (np.resize([1.039195303, np.pi], n) - 2.5) / step
    return Function(value, gradient, float(value(best)), best)


FAMILIES: dict[str, Family] = {
    "sensors": partial(_from_distances, anchors=CORNERS, neighbours=5),  # Biswas and Ye
    "molecule": partial(_from_distances, anchors=np.empty((0, 3)), neighbours=7),  # Moré and Wu
    "arm": arm,
    "phases": phases,
    "lennard_jones": lennard_jones,
}
HELD_OUT: dict[str, Family] = {
    family.__name__: family for family in (discs, morse, thomson, torsions)
}

"""The user's own hop on two-element Lennard-Jones clusters, here and in `basinhopping`."""

import contextlib
from collections.abc import Callable
from functools import partial

import numpy as np
from joblib import Parallel, delayed
from scipy.optimize import basinhopping
from scipy.spatial.distance import cdist

import nlqn
from benchmarks.measure import Rows
from figures.output.tables import with_interval
from figures.statistics.paired import mean_with_interval
from problems.base import Array, Function
from runners.run.counter import Counter, RunOver

BUDGET, SEEDS, TEMPERATURES = 20_000, range(12), (0.8, 2.0)
# The counts of A and B, and the diameters and well depths of the pairs AA, AB and BB
CLUSTERS = {
    "A8B8, sizes differ": ((8, 8), (1, 1.125, 1.25), (1, 1, 1)),
    "A15B5, Kob-Andersen": ((15, 5), (1, 0.8, 0.88), (1, 1.5, 0.5)),
    "A11B11, depths differ": ((11, 11), (1, 1, 1), (1, 1.1, 0.7)),
}


def against_basinhopping() -> Rows:
    """Energies at the end, less those of the peer at the better of its temperatures."""
    for name in CLUSTERS:
        for move in ("swap", "swap or shake"):
            peer = min((_ends(name, move, heat) for heat in TEMPERATURES), key=np.mean)
            row = {"cluster": name, "hop": move, "basinhopping": f"{peer.mean():.2f}"}
            for label, hop in (("nlqn, less that", move), ("without the hop", None)):
                changes = (_ends(name, hop, None) - peer)[None]
                found = mean_with_interval(changes, np.random.default_rng(0))
                row[label] = with_interval(*np.round(found, 2) + 0.0)
            yield row


def _ends(name: str, move: str | None, temperature: float | None) -> Array:
    return np.array(Parallel(-1)(delayed(_end)(name, move, temperature, seed) for seed in SEEDS))


def _end(name: str, move: str | None, temperature: float | None, seed: int) -> float:
    counts, rng = CLUSTERS[name][0], np.random.default_rng(seed)
    x0 = 0.6 * sum(counts) ** (1 / 3) * rng.uniform(-1, 1, 3 * sum(counts))
    counter = Counter(_alloy(*CLUSTERS[name]), BUDGET, -np.inf)
    hop: Callable[..., Array] = partial(_hop, counts, 0.0 if move == "swap" else 0.5)

    def both(x: Array) -> tuple[float, Array]:
        return counter.value(x), counter.gradient(x)

    with contextlib.suppress(RunOver):
        if temperature is None:
            nlqn.minimize(both, x0, jac=True, hop=hop if move else None, budget=BUDGET, rng=rng)
        else:
            local = {"method": "L-BFGS-B", "jac": True, "options": {"ftol": 1e-8, "maxcor": 40}}
            step = partial(hop, rng=rng)
            basinhopping(
                both, x0, BUDGET, temperature, minimizer_kwargs=local, take_step=step, rng=rng
            )
    return counter.best_f


def _hop(counts: tuple[int, int], shakes: float, x: Array, rng: np.random.Generator) -> Array:
    if rng.random() < shakes:
        return x + rng.uniform(-0.4, 0.4, len(x))
    places, pair = x.reshape(-1, 3).copy(), rng.integers(counts) + np.array([0, counts[0]])
    places[pair] = places[pair[::-1]]
    return places.ravel()


def _alloy(
    counts: tuple[int, int], diameters: tuple[float, ...], depths: tuple[float, ...]
) -> Function:
    kinds = np.repeat([0, 1], counts)
    squares, wells = (
        np.take(diameters, kinds[:, None] + kinds) ** 2,
        np.take(depths, kinds[:, None] + kinds),
    )
    no_self_energy = np.diag(np.full(len(kinds), np.inf))

    def pairs(x: Array) -> tuple[Array, Array, Array]:
        places = x.reshape(-1, 3)
        inverse = 1 / (cdist(places, places, "sqeuclidean") + no_self_energy)
        return places, inverse, (scaled := squares * inverse) * scaled * scaled

    def value(x: Array) -> float:
        sixth = pairs(x)[2]
        return 2 * float(np.vdot(wells * sixth, sixth - 1))

    def gradient(x: Array) -> Array:
        places, inverse, sixth = pairs(x)
        pull = wells * (24 - 48 * sixth) * sixth * inverse
        return (pull.sum(axis=1, keepdims=True) * places - pull @ places).ravel()

    return Function(value, gradient)

"""Fit a fluorescence decay in its own units, with a rough start, no scale and no gradient."""

import numpy as np

import nlqn

SECONDS = np.linspace(0, 2e-8, 60)


def decay(counts: float, lifetime: float, background: float) -> np.ndarray:
    return counts * np.exp(-SECONDS / lifetime) + background


measured = np.random.default_rng(0).poisson(decay(52_000, 3e-9, 140))


def chi_squared(parameters: np.ndarray) -> float:
    with np.errstate(over="ignore"):  # A negative lifetime just loses.
        return np.sum((decay(*parameters) - measured) ** 2 / measured)


result = nlqn.minimize(chi_squared, [1e4, 1e-8, 0], rng=0)
print("counts {:.2g}, lifetime {:.2g} s, background {:.2g}".format(*result.x))
print(f"chi squared {result.fun:.1f} for {len(measured)} points. {result.message}")

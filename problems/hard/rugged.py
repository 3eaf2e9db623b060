"""Ripples within ripples, and funnels without a trend. The rest come from `bbob` and `drawn`."""

import numpy as np
from numpy.random import Generator

from problems.base import Array, Function
from problems.drawn.parts import INNER, REACH, Confined, Family

OCTAVES = 7


def fractal(n: int, rng: Generator) -> Function:
    """A bowl under a Weierstrass–Mandelbrot sum of waves, in random directions."""
    rates = np.repeat(3.0 ** np.arange(OCTAVES), n)
    waves = rates[:, None] * rng.standard_normal((len(rates), n)) / np.sqrt(n)
    phases, centre = rng.uniform(0, 2 * np.pi, len(rates)), rng.uniform(-INNER, INNER, n)
    bowl, heights = 0.1 * np.logspace(0, 1, n), 1 / np.sqrt(rates)
    return Function(
        lambda x: (x - centre) ** 2 @ bowl + np.sin(x @ waves.T + phases) @ heights,
        lambda x: 2 * bowl * (x - centre) + heights * np.cos(x @ waves.T + phases) @ waves,
    )


def rana(n: int, rng: Generator) -> Function:
    """Rana's function of each pair of neighbours (Whitley and others, 1996)."""
    scale = 512 / REACH

    def terms(x: Array) -> tuple[Array, Array, Array]:
        """Return each pair's value, and its slopes by the first and by the second."""
        u, v = scale * x[..., :-1], scale * x[..., 1:] + 1
        a, b = np.sqrt(np.abs(v - u)), np.sqrt(np.abs(v + u))
        odd, even = np.sin(a) * np.cos(b), np.cos(a) * np.sin(b)
        cosines, sines = np.cos(a) * np.cos(b), np.sin(a) * np.sin(b)
        by_a = (u * cosines - v * sines) * np.sign(v - u) / (2 * a.clip(1e-150))
        by_b = (v * cosines - u * sines) * np.sign(v + u) / (2 * b.clip(1e-150))
        return u * odd + v * even, odd - by_a + by_b, even + by_a + by_b

    def gradient(x: Array) -> Array:
        _, first, second = terms(x)
        return scale * (first @ np.eye(n - 1, n) + second @ np.eye(n - 1, n, 1))

    return Confined(lambda x: terms(x)[0].sum(axis=-1), gradient)


def spin_glass(n: int, rng: Generator) -> Function:
    """Double wells with a normal coupling between every pair (Sherrington and Kirkpatrick)."""
    upper = np.triu(rng.standard_normal((n, n)), 1)
    couplings = (upper + upper.T) / np.sqrt(n)
    return Function(
        lambda x: ((x * x - 9) ** 2 / 18 + x @ couplings * x / 2).sum(axis=-1),
        lambda x: 2 / 9 * x * (x * x - 9) + x @ couplings,
    )


FAMILIES: dict[str, Family] = {f.__name__: f for f in (fractal, rana, spin_glass)}

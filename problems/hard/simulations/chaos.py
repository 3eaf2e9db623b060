"""Chaotic flows and oscillators, most of them fitted to one trajectory by single shooting."""

import numpy as np
from numpy.random import Generator

from problems.base import Function, require_dimension
from problems.drawn.parts import Family, require_multiple
from problems.hard.simulations.parts import Traced, fitted, jnp, midpoint, minimized, trajectory


def lorenz_63(n: int, rng: Generator) -> Function:
    """Find the start and the three constants of Lorenz's (1963) convection from one variable."""
    require_dimension("lorenz_63", n, 6)

    def readings(u: Traced) -> Traced:
        prandtl, rayleigh, aspect = np.array([10, 30, 8 / 3]) * (1 + 0.4 * u[3:])

        def rates(state: Traced, _: Traced) -> Traced:
            x, y, z = state
            return jnp.array([prandtl * (y - x), x * (rayleigh - z) - y, x * y - aspect * z])

        start = 15 * u[:3] + np.array([0, 0, 25])
        return trajectory(midpoint(rates, 0.02), start, np.zeros(250))[:, 0]

    return fitted(readings, n, rng)


def lorenz_96(n: int, rng: Generator) -> Function:
    """Find the start of Lorenz's (1996) ring of weather from every second variable."""
    require_multiple(n, 1, least=4)

    def rates(x: Traced, _: Traced) -> Traced:
        return (jnp.roll(x, -1) - jnp.roll(x, 2)) * jnp.roll(x, 1) - x + 8

    def readings(u: Traced) -> Traced:
        return trajectory(midpoint(rates, 0.025), 2 + 6 * u, np.zeros(120))[:, ::2]

    return fitted(readings, n, rng)


def duffing(n: int, rng: Generator) -> Function:
    """Find the damping, the stiffness and the driving tones of Duffing's (1918) double well."""
    require_multiple(n, 2, least=2)
    times = 0.15 * np.arange(200)

    def readings(u: Traced) -> Traced:
        def rates(state: Traced, drive: Traced) -> Traced:
            place, speed = state
            spring = (1 + u[1] / 2) * place - place**3
            return jnp.array([speed, spring - (0.25 + 0.1 * u[0]) * speed + drive])

        tones = jnp.cos(times[:, None] * (1.2 + 0.8 * u[2::2]))
        drive = tones @ (0.6 + 0.4 * u[3::2]) / np.sqrt(n)
        return trajectory(midpoint(rates, 0.15), jnp.array([1.0, 0]), drive)[:, 0]

    return fitted(readings, n, rng)


def kuramoto(n: int, rng: Generator) -> Function:
    """Find the frequencies and phases of Kuramoto's (1975) oscillators from their mean field."""
    count = require_multiple(n, 2, least=2)

    def readings(u: Traced) -> Traced:
        def step(state: Traced, _: Traced) -> Traced:
            phases, _ = state
            sines, cosines = jnp.sin(phases), jnp.cos(phases)
            field = jnp.array([sines.mean(), cosines.mean()])
            return phases + 0.2 * (2 * u[:count] + field[0] * cosines - field[1] * sines), field

        return trajectory(step, (np.pi * u[count:], np.zeros(2)), np.zeros(80))[1]

    return fitted(readings, n, rng)


def repressilator(n: int, rng: Generator) -> Function:
    """Find the rates in a ring of genes (Elowitz and Leibler, 2000) from one protein's level."""
    genes = require_multiple(n, 2, least=3)

    def readings(u: Traced) -> Traced:
        production, decay = 15 * 2.5 ** u[:genes], 2.0 ** u[genes:]

        def step(levels: Traced, _: Traced) -> Traced:
            return levels + 0.2 * decay * (production / (1 + jnp.roll(levels, 1) ** 3) - levels)

        return trajectory(step, 5 * np.eye(genes)[0], np.zeros(250))[:, 0]

    return fitted(readings, n, rng)


def stirring(n: int, rng: Generator) -> Function:
    """Place a blinking vortex (Aref, 1984) n / 2 times, so that it carries six drops to goals."""
    require_multiple(n, 2)
    drops, goals = rng.uniform(-0.8, 0.8, (2, 6)) + 1j * rng.uniform(-0.8, 0.8, (2, 6))

    def step(places: Traced, vortex: Traced) -> Traced:
        arms = places - vortex
        return vortex + arms * jnp.exp(0.6j / (arms.real**2 + arms.imag**2 + 0.15))

    def loss(u: Traced) -> Traced:
        misses = trajectory(step, drops, u[::2] + 1j * u[1::2])[-1] - goals
        return jnp.sum(misses.real**2 + misses.imag**2) + 0.05 * jnp.mean(u**2)

    return minimized(loss)


FAMILIES: dict[str, Family] = {
    f.__name__: f for f in (lorenz_63, lorenz_96, duffing, kuramoto, repressilator, stirring)
}

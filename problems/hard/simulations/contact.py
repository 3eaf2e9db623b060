"""Bodies that touch through stiff springs, as in DiffTaichi's examples (Hu and others, 2020)."""

import numpy as np
from numpy.random import Generator

from problems.base import Function
from problems.drawn.parts import Family, require_multiple
from problems.hard.simulations.parts import Traced, held, jnp, minimized, ramp, trajectory


def billiards(n: int, rng: Generator) -> Function:
    """Shoot n / 2 soft discs on a table with cushions, so that each stops at its own place."""
    count, dt = require_multiple(n, 2, least=2), 0.04
    ring = 2 * np.pi * np.arange(count) / count
    start, goals = 0.7 * np.array([np.cos(ring), np.sin(ring)]), rng.uniform(-0.8, 0.8, (2, count))

    def step(state: Traced, _: Traced) -> Traced:
        places, speeds = state
        apart = places[:, :, None] - places[:, None, :]
        depth = jnp.maximum(1 - (apart**2).sum(axis=0) / 0.35**2, 0)
        cushions = jnp.maximum(places - 1, 0) + jnp.minimum(places + 1, 0)
        speeds += dt * (150 * (depth**2 * apart).sum(axis=2) - 150 * cushions - 0.8 * speeds)
        return places + dt * speeds, speeds

    def loss(u: Traced) -> Traced:
        places, _ = trajectory(step, (start, 2.5 * u.reshape(2, -1)), np.zeros(70))
        return ((places[-1] - goals) ** 2).sum() + 0.1 * (u**2).sum()

    return minimized(loss)


def bounce(n: int, rng: Generator) -> Function:
    """Shape the ground by n cosines, so that a ball bounces through four given points."""
    rates, dt = np.pi / 5 * np.arange(1, n + 1), 0.015
    goals = np.array([[2, 3.5, 5.5, 7], rng.uniform(0.3, 1.2, 4)])

    def loss(u: Traced) -> Traced:
        amplitudes = 0.25 * u / np.sqrt(n) / np.maximum(rates, 1)

        def step(state: Traced, _: Traced) -> Traced:
            x, y, pace, climb = state
            ground = amplitudes @ jnp.cos(rates * x)
            push = 1500 * ramp(ground - y, 0.002)
            pace += dt * push * (amplitudes * rates @ jnp.sin(rates * x))
            climb += dt * (push - 9.81)
            return x + dt * pace, y + dt * climb, pace, climb

        x, y, _, _ = trajectory(step, (0.0, 1.0, 1.5, 0.0), np.zeros(240))
        return jnp.log1p(((jnp.array([x, y])[:, 59::60] - goals) ** 2).sum(axis=0)).sum()

    return minimized(loss)


def hopper(n: int, rng: Generator) -> Function:
    """Time the leg of Raibert's (1986) vertical hopper, so that it meets three given heights."""
    dt, heights = 0.015, rng.uniform(1.3, 2.2, 3)

    def step(state: Traced, leg: Traced) -> Traced:
        height, speed = state
        speed += dt * (ramp(leg - height, 0.01) * (300 - 15 * speed) - 9.81)
        return height + dt * speed, speed

    def loss(u: Traced) -> Traced:
        height, speed = trajectory(step, (1.2, 0.0), 1 + 0.12 * held(u, 300))
        misses = (height[99::100] - heights) ** 2 + 0.02 * speed[99::100] ** 2
        return misses.sum() + 0.2 * jnp.mean(u**2)

    return minimized(loss)


def grains(n: int, rng: Generator) -> Function:
    """Choose the masses in a chain of Hertzian beads (Nesterenko, 1983) that shields a wall."""
    dt = 0.15

    def loss(u: Traced) -> Traced:
        masses = 3.0**u

        def step(state: Traced, _: Traced) -> Traced:
            places, speeds, _ = state
            squeeze = ramp(places - jnp.append(places[1:], 0), 0.01)
            forces = squeeze * jnp.sqrt(squeeze)
            speeds += dt * (jnp.append(0, forces[:-1]) - forces) / masses
            return places + dt * speeds, speeds, forces[-1]

        blow = np.eye(n)[0] / jnp.sqrt(masses)  # Of the same energy, whatever the mass.
        wall = trajectory(step, (np.zeros(n), blow, 0.0), np.zeros(16 * n))[2]
        return jnp.sum(wall**4) ** 0.25

    return minimized(loss)


FAMILIES: dict[str, Family] = {f.__name__: f for f in (billiards, bounce, hopper, grains)}

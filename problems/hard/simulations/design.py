"""Machines and layouts."""

import numpy as np
from numpy.random import Generator

from problems.base import Function
from problems.drawn.parts import Family, require_multiple
from problems.hard.simulations.parts import Traced, jnp, minimized, ramp, squared


def linkage(n: int, rng: Generator) -> Function:
    """A four-bar linkage whose coupler visits n − 8 points of a loop (Freudenstein, 1955).

    Eight variables size and place it, and each of the others is the crank's angle at one point.
    """
    require_multiple(n, 1, least=12)
    turn = 2 * np.pi * np.arange(n - 8) / (n - 8)
    goals = np.cos(turn) + 0.4j * np.sin(2 * turn) + 0.2j * np.cos(3 * turn)

    def loss(u: Traced) -> Traced:
        crank, coupler, rocker = 1.7 + 1.5 * u[:3]
        pin = crank * jnp.exp(1j * (turn + np.pi * u[8:]))
        across = 2.0 - pin  # To the rocker's pivot.
        distance = jnp.sqrt(squared(across) + 1e-6)
        cosine = (coupler**2 + distance**2 - rocker**2) / (2 * coupler * distance)
        heading = across / distance * (cosine + 1j * jnp.sqrt(ramp(1 - cosine**2, 0.01)))
        pen = pin + 2 * (u[3] + 1j * u[4]) * heading / jnp.sqrt(squared(heading))
        placed = 3 * (u[5] + 1j * u[6]) + pen * jnp.exp(1j * np.pi * u[7])
        return jnp.mean(squared(placed - goals) + jnp.log1p(ramp(cosine**2 - 1, 0.01)))

    return minimized(loss)


def wind_farm(n: int, rng: Generator) -> Function:
    """The power lost to Gaussian wakes (Bastankhah and Porté-Agel, 2014) in five winds."""
    count = require_multiple(n, 2, least=2)
    winds, shares = np.exp(2j * np.pi * rng.uniform(size=5)), rng.dirichlet(np.full(5, 4))

    def loss(u: Traced) -> Traced:
        places = 1.3 * np.sqrt(count) * (u[::2] + 1j * u[1::2])  # In diameters of a rotor
        apart = winds[:, None, None] * (places[:, None] - places)
        behind, others = ramp(apart.real, 0.5), 1 - np.eye(count)
        variance = (0.35 + 0.04 * behind) ** 2
        depth = (1 - jnp.sqrt(1 - 0.1 / variance)) * behind**2 / (behind**2 + 0.25)
        deficits = others * depth * jnp.exp(-(apart.imag**2) / (2 * variance))
        speeds = 1 - jnp.sqrt((deficits**2).sum(axis=-1) + 1e-4)
        crowding = (others * jnp.maximum(1 - squared(apart[0]) / 4, 0) ** 2).sum()
        return 1 - shares @ (speeds**3).mean(axis=-1) + crowding / count

    return minimized(loss)


def dampers(n: int, rng: Generator) -> Function:
    """Place and tune n / 2 absorbers (Den Hartog, 1934) on a string, for its lowest resonances."""
    require_multiple(n, 2)
    modes, frequencies = np.arange(1, 7), np.linspace(0.6, 6.5, 150)[:, None]

    def loss(u: Traced) -> Traced:
        shapes = jnp.sin(np.pi / 2 * (1 + u[::2, None]) * modes) ** 2
        tuning = 2.4 * 3.0 ** u[1::2]
        mount = tuning**2 + 0.08j * tuning * frequencies
        loads = 0.3 / n * (mount / (mount - frequencies**2)) @ shapes  # Mode by mode
        stiffness = modes**2 + 0.03j * modes * frequencies - frequencies**2 * (1 + loads)
        return jnp.log(jnp.mean((modes**4 / squared(stiffness)).sum(axis=1) ** 2))

    return minimized(loss)


FAMILIES: dict[str, Family] = {f.__name__: f for f in (linkage, wind_farm, dampers)}

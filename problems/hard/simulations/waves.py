"""Sound, light and radio waves."""

import numpy as np
from numpy.random import Generator

from problems.base import Function
from problems.drawn.parts import Family, require_multiple
from problems.hard.simulations.parts import (
    Traced,
    fitted,
    held,
    jnp,
    minimized,
    squared,
    trajectory,
)


def inversion(n: int, rng: Generator) -> Function:
    """Find the speeds of sound in n layers from a pulse's traces at both ends (Tarantola, 1984)."""
    cells, phase = 60, (np.arange(200) - 14) / 4
    pulse = (1 - 2 * phase**2) * np.exp(-(phase**2))  # Ricker's wavelet

    def readings(u: Traced) -> Traced:
        courant = held(0.65 + 0.3 * u, cells) ** 2

        def step(state: Traced, source: Traced) -> Traced:
            now, before = state
            bend = jnp.append(now[1:], 0) + jnp.append(0, now[:-1]) - 2 * now
            return 2 * now - before + courant * bend + source * np.eye(cells)[2], now

        return trajectory(step, (np.zeros(cells), np.zeros(cells)), pulse)[0][:, [2, -3]]

    return fitted(readings, n, rng)


def coating(n: int, rng: Generator) -> Function:
    """The thicknesses of a two-band mirror's layers, by Abelès's (1950) matrices."""
    wavelengths, indices = np.linspace(0.4, 0.8, 24), np.resize([2.35, 1.38], n)
    wanted = np.repeat([0.0, 1, 0, 1], 6)

    def step(fields: Traced, layer: Traced) -> Traced:
        (electric, magnetic), (cosine, sine, index) = fields, layer
        return (
            cosine * electric + 1j * sine / index * magnetic,
            cosine * magnetic + 1j * sine * index * electric,
        )

    def loss(u: Traced) -> Traced:
        phases = 2 * np.pi * 0.25 * (1 + u[:, None]) / wavelengths
        glass = np.full(24, 1 + 0j), np.full(24, 1.52 + 0j)
        electric, magnetic = trajectory(step, glass, (jnp.cos(phases), jnp.sin(phases), indices))
        reflected = squared(electric - magnetic)[-1] / squared(electric + magnetic)[-1]
        return jnp.mean((reflected - wanted) ** 2)

    return minimized(loss)


def grating(n: int, rng: Generator) -> Function:
    """The phases of a grating that splits a beam evenly in n / 2 (Dammann and Görtler, 1971)."""
    orders = np.arange(n // 2) - n // 4
    spectrum = np.exp(-2j * np.pi * np.outer(orders, np.arange(n)) / n) / n

    def loss(u: Traced) -> Traced:
        return jnp.mean((len(orders) * squared(spectrum @ jnp.exp(1.5j * np.pi * u)) - 1) ** 2)

    return minimized(loss)


def antennas(n: int, rng: Generator) -> Function:
    """Place a sparse, symmetric row of antennas for the lowest side lobes (Haupt, 1994)."""
    sines = np.linspace(0.5 / n, 1, 12 * n)

    def loss(u: Traced) -> Traced:
        places = jnp.cumsum(0.5 + (1 + u) / 2) - 0.25
        pattern = jnp.cos(2 * np.pi * sines[:, None] * places).mean(axis=1)
        return jnp.mean(pattern**8) ** (1 / 8)

    return minimized(loss)


def scatterers(n: int, rng: Generator) -> Function:
    """Place point scatterers that focus a plane wave on two spots (Foldy, 1945)."""
    count, wavenumber, strength = require_multiple(n, 2), 6.0, 0.25j
    spots = np.array([2.5 + 0.8j, 2.2 - 1.1j])

    def spherical(apart: Traced) -> Traced:
        distance = jnp.sqrt(squared(apart) + 0.1)  # The scatterers have a size.
        return strength * jnp.exp(1j * wavenumber * distance) / distance

    def loss(u: Traced) -> Traced:
        places = 1.5 * (u[::2] + 1j * u[1::2])
        coupling = spherical(places[:, None] - places) * (1 - np.eye(count))
        lit = jnp.linalg.solve(np.eye(count) - coupling, jnp.exp(1j * wavenumber * places.real))
        fields = np.exp(1j * wavenumber * spots.real) + spherical(spots[:, None] - places) @ lit
        return (1 / (0.1 + squared(fields))).sum()

    return minimized(loss)


def retarders(n: int, rng: Generator) -> Function:
    """Turn and size a stack of wave plates into a colour filter, by Jones's (1941) calculus."""
    require_multiple(n, 2)
    wavenumbers, wanted = np.linspace(0.7, 1.3, 20), np.repeat([0.0, 1, 1, 0, 1], 4)

    def step(light: Traced, plate: Traced) -> Traced:
        (fast, slow), (cosine, sine, delay) = light, plate
        return cosine * fast + sine * slow, delay * (cosine * slow - sine * fast)

    def loss(u: Traced) -> Traced:
        turns, delays = np.pi / 2 * u[::2], jnp.exp(1j * (8 + 6 * u[1::2, None]) * wavenumbers)
        polarized = np.ones(20) + 0j, np.zeros(20) + 0j
        fast, _ = trajectory(step, polarized, (jnp.cos(turns), jnp.sin(turns), delays))
        return jnp.mean((squared(fast[-1]) - wanted) ** 2)

    return minimized(loss)


FAMILIES: dict[str, Family] = {
    f.__name__: f for f in (inversion, coating, grating, antennas, scatterers, retarders)
}

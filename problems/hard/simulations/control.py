"""Open-loop control. The variables are the knots of a signal that is constant in pieces."""

from functools import reduce

import numpy as np
from numpy.random import Generator
from scipy.linalg import hadamard

from problems.base import Function
from problems.drawn.parts import Family, require_multiple
from problems.hard.simulations.parts import (
    Traced,
    held,
    jnp,
    midpoint,
    minimized,
    squared,
    trajectory,
)

GRAVITY = 9.81


def cartpole(n: int, rng: Generator) -> Function:
    """Swing up a pole on a cart, and hold it (Barto, Sutton and Anderson, 1983)."""
    dt, pole, total, half = 0.025, 0.3, 1.3, 0.5

    def step(state: Traced, force: Traced) -> Traced:
        place, speed, angle, spin = state
        sine, cosine = jnp.sin(angle), jnp.cos(angle)
        push = (force + pole * half * spin**2 * sine) / total
        turn = (GRAVITY * sine - cosine * push) / (half * (4 / 3 - pole * cosine**2 / total))
        speed, spin = speed + dt * (push - pole * half * turn * cosine / total), spin + dt * turn
        return place + dt * speed, speed, angle + dt * spin, spin

    def loss(u: Traced) -> Traced:
        place, _, angle, spin = trajectory(step, (0.0, 0.0, np.pi, 0.0), 8 * held(u, 160))
        upright = jnp.mean((1 - jnp.cos(angle) + 0.02 * spin**2)[-20:])
        return upright + 0.05 * jnp.mean(place**2) + 0.1 * jnp.mean(u**2)

    return minimized(loss)


def acrobot(n: int, rng: Generator) -> Function:
    """Raise two links by a torque at the elbow (Spong, 1995), with Sutton's (1996) constants."""

    def rates(state: Traced, torque: Traced) -> Traced:
        shoulder, elbow, first, second = state
        sine, cosine = jnp.sin(elbow), jnp.cos(elbow)
        inertia, coupling = 3.5 + cosine, 1.25 + cosine / 2
        outer = GRAVITY / 2 * jnp.sin(shoulder + elbow)
        inner = 1.5 * GRAVITY * jnp.sin(shoulder) + outer - sine * second * (second / 2 + first)
        drive = torque - 0.1 * second + coupling / inertia * inner - sine * first**2 / 2 - outer
        bend = drive / (1.25 - coupling**2 / inertia)
        return jnp.array([first, second, -(coupling * bend + inner) / inertia, bend])

    def loss(u: Traced) -> Traced:
        end = trajectory(midpoint(rates, 0.04), jnp.zeros(4), 4 * held(u, 150))[-1]
        below = 2 + jnp.cos(end[0]) + jnp.cos(end[0] + end[1])
        return below + 0.05 * (end[2] ** 2 + end[3] ** 2) + 0.2 * jnp.mean(u**2)

    return minimized(loss)


def spins(n: int, rng: Generator) -> Function:
    """Steer four Ising spins between two ground states by a field (Bukov and others, 2018)."""
    steps, dt, basis = 60, 0.12, hadamard(16) / 4
    up = np.array([reduce(np.kron, np.where(row[:, None], [0.5, -0.5], 1)) for row in np.eye(4)])
    fixed, along = -(up * np.roll(up, 1, axis=0) + up).sum(axis=0), -up.sum(axis=0)
    start, goal = (
        np.linalg.eigh(np.diag(fixed) + field * basis * along @ basis)[1][:, 0] for field in (-2, 2)
    )
    drift = basis * np.exp(-1j * dt * fixed) @ basis  # In the basis of the field.

    def loss(u: Traced) -> Traced:
        kicks = held(jnp.exp(-4j * dt * u[:, None] * along), steps)
        end = trajectory(lambda state, kick: drift @ (kick * state), basis @ start + 0j, kicks)[-1]
        return 1 - squared(basis @ goal @ end)

    return minimized(loss)


def car(n: int, rng: Generator) -> Function:
    """Steer Dubins's (1957) car across a field of round obstacles, to a goal."""
    obstacles = rng.uniform(1, 9, 30) + 1j * rng.uniform(-3.5, 3.5, 30)

    def loss(u: Traced) -> Traced:
        path = jnp.cumsum(0.13 * jnp.exp(1j * jnp.cumsum(0.2 * held(u, 100))))
        hits = jnp.exp(-squared(path[:, None] - obstacles) / 0.3).sum()
        return jnp.sqrt(1 + squared(path[-1] - 10)) + 0.5 * hits + jnp.mean(u**2)

    return minimized(loss)


def orbit(n: int, rng: Generator) -> Function:
    """Meet a body on a higher circular orbit, with a weak thrust (Bryson and Ho, 1975)."""
    require_multiple(n, 2)
    radius, dt, steps = 1.6, 0.2, 250

    def rates(state: Traced, thrust: Traced) -> Traced:
        distance, _, climb, pace = state
        soft = jnp.sqrt(distance**2 + 0.01)  # A close pass would need shorter steps.
        lift, turn = pace**2 / soft - 1 / soft**2, pace / soft
        return jnp.array([climb, turn, lift + thrust[0], thrust[1] - climb * turn])

    def loss(u: Traced) -> Traced:
        thrusts = 0.04 * held(u.reshape(-1, 2), steps)
        end = trajectory(midpoint(rates, dt), jnp.array([1.0, 0, 0, 1]), thrusts)[-1]
        miss = (end[0] - radius) ** 2 + end[2] ** 2 + (end[3] - radius**-0.5) ** 2
        return jnp.log1p(5 * miss) + 1 - jnp.cos(end[1] - 4) + 0.5 * jnp.mean(u**2)

    return minimized(loss)


def quadrotor(n: int, rng: Generator) -> Function:
    """Fly a planar quadrotor through four gates in turn (Tedrake, Underactuated Robotics)."""
    require_multiple(n, 2)
    gates, dt = rng.uniform(-3, 3, 4) + 1j * rng.uniform(-3, 3, 4), 0.03

    def loss(u: Traced) -> Traced:
        left, right = GRAVITY / 2 * (1 + held(u.reshape(-1, 2), 160).T)
        tilt = dt**2 * jnp.cumsum(jnp.cumsum(1.5 * (right - left)))
        speed = dt * jnp.cumsum(1j * ((left + right) * jnp.exp(1j * tilt) - GRAVITY))
        misses = squared(dt * jnp.cumsum(speed)[39::40] - gates)
        return jnp.log1p(misses).sum() + 0.02 * squared(speed[-1]) + jnp.mean(u**2)

    return minimized(loss)


def neuron(n: int, rng: Generator) -> Function:
    """Make FitzHugh's (1961) neuron spike at given times, with a small current."""
    times = 0.25 * np.arange(240)
    wanted = -1.2 + 3 * np.exp(-(((times[:, None] - [9, 24, 36, 53]) / 1.5) ** 2)).sum(axis=1)

    def rates(state: Traced, current: Traced) -> Traced:
        voltage, recovery = state
        rise = voltage - voltage**3 / 3 - recovery + current
        return jnp.array([2 * rise, (voltage + 0.7 - 0.8 * recovery) / 3])

    def loss(u: Traced) -> Traced:
        states = trajectory(midpoint(rates, 0.25), jnp.array([-1.2, -0.6]), 0.3 + held(u, 240) / 2)
        return jnp.mean((states[:, 0] - wanted) ** 2) + 0.1 * jnp.mean(u**2)

    return minimized(loss)


FAMILIES: dict[str, Family] = {
    f.__name__: f for f in (cartpole, acrobot, spins, car, orbit, quadrotor, neuron)
}

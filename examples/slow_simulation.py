"""Fit a damped oscillator to a recording, with batches of simulations in two processes.

The stiffness and the damping differ by orders of magnitude; their bounds set their scales.
"""

import numpy as np
from scipy.integrate import odeint

import nlqn

TIMES = np.linspace(0, 1, 200)


def simulate(stiffness: float, damping: float) -> np.ndarray:
    """Return the position over time, and its derivatives by the two parameters."""

    def rates(state: np.ndarray, _: float) -> np.ndarray:
        position, velocity = state.reshape(2, 3)
        forcing = np.array([0, position[0], velocity[0]])
        return np.append(velocity, -stiffness * position - damping * velocity - forcing)

    return odeint(rates, [1, 0, 0, 0, 0, 0], TIMES)[:, :3].T


def misfit(parameters: np.ndarray, recording: np.ndarray) -> tuple[float, np.ndarray]:
    position, *sensitivities = simulate(*parameters)
    error = position - recording
    return np.mean(error**2), 2 * np.mean(error * sensitivities, axis=1)


if __name__ == "__main__":  # Worker processes may import this file.
    result = nlqn.minimize(
        misfit,
        x0=[9000, 4],
        args=(simulate(1500, 0.8)[0],),
        jac=True,
        bounds=[(100, 10_000), (0, 5)],
        budget=4000,
        target=1e-10,
        workers=2,
        rng=0,
    )
    print(f"nlqn: {result.fun:.6f} after {result.nfev} calls, at {result.x.round(3)}")

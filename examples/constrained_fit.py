"""Split a signal into two tones whose powers add up to 1, with a checkpoint and a progress line.

Stop it at any time and start it again: it goes on from tones.ckpt.
"""

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

import nlqn

TIMES = np.linspace(0, 1, 80)
SIGNAL = 0.6 * np.sin(23 * TIMES) + 0.8 * np.sin(61 * TIMES)


def misfit(parameters: np.ndarray) -> tuple[float, np.ndarray]:
    amplitudes, frequencies = parameters.reshape(2, 2)
    phases = np.outer(frequencies, TIMES)
    error = amplitudes @ np.sin(phases) - SIGNAL
    slopes = np.vstack((np.sin(phases), amplitudes[:, None] * TIMES * np.cos(phases)))
    return error @ error, 2 * slopes @ error


result = nlqn.minimize(
    misfit,
    x0=[0.5, 0.5, 5, 10],
    jac=True,
    bounds=[(0, 1), (0, 1), (1, 100), (1, 100)],
    constraints=[
        NonlinearConstraint(lambda p: p[0] ** 2 + p[1] ** 2, 1, 1),
        LinearConstraint([0, 0, -1, 1], lb=5),  # The second tone is the higher one.
    ],
    target=1e-12,
    checkpoint="tones.ckpt",
    disp=True,
    rng=0,
)
print(f"nlqn: {result.fun:.6f} at {result.x.round(3)}, violation {result.maxcv:.0e}")

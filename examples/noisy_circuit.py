"""The ground state of two spins from a quantum circuit, measured with 200 shots for each term."""

import numpy as np

import nlqn

SHOTS = 200
X, Z, ONE = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.eye(2)
TERMS = -np.array([np.kron(Z, Z), np.kron(X, ONE), np.kron(ONE, X)])
device = np.random.default_rng(1)


def expectations(angles: np.ndarray) -> np.ndarray:
    """Of each term, after two layers of Y rotations around a controlled Z."""
    cosines, sines = np.cos(angles / 2), np.sin(angles / 2)
    gates = np.array([[cosines, -sines], [sines, cosines]]).transpose(2, 0, 1)
    state = np.kron(*gates[2:]) @ (np.kron(*gates[:2])[:, 0] * [1, 1, 1, -1])
    return TERMS @ state @ state


def energy(angles: np.ndarray) -> float:
    ups = device.binomial(SHOTS, np.clip((1 + expectations(angles)) / 2, 0, 1))
    return np.sum(2 * ups / SHOTS - 1)


def gradient(angles: np.ndarray) -> list[float]:
    """By the parameter-shift rule, from further shots."""
    return [
        (energy(angles + shift) - energy(angles - shift)) / 2 for shift in np.eye(4) * np.pi / 2
    ]


result = nlqn.minimize(energy, np.ones(4), jac=gradient, noisy=True, budget=3000, rng=0)
error = expectations(result.x).sum() - np.linalg.eigvalsh(TERMS.sum(axis=0))[0]
print(f"nlqn: {result.fun:.3f} ± {result.fun_error:.3f}, truly {error:.3f} above the ground state")

"""Rastrigin's function in 30 dimensions, with basinhopping and with its one-line replacement."""

import numpy as np
from scipy.optimize import basinhopping

import nlqn


def rastrigin(x: np.ndarray) -> tuple[float, np.ndarray]:
    value = np.sum(x**2 + 20 * np.sin(np.pi * x) ** 2)
    return value, 2 * x + 20 * np.pi * np.sin(2 * np.pi * x)


x0 = np.random.default_rng(0).uniform(-10, 10, 30)
before = basinhopping(rastrigin, x0, minimizer_kwargs={"jac": True}, rng=0)
after = nlqn.minimize(rastrigin, x0, jac=True, sigma0=10, budget=before.nfev + before.njev, rng=0)

print(f"basinhopping: {before.fun:.6f} after {before.nfev} calls")
print(f"nlqn: {after.fun:.6f} after {after.nfev} calls")

"""The sampler, line search and scaling of the paper's experiments (its Section 3.2)."""

import math

import numpy as np

from nlqn.core.space import Array
from nlqn.paper.objective import Objective

STEP_LENGTHS = (6 / 5) ** np.arange(-10.0, 11.0)[:, None]  # The paper's.


def gaussian_sampler(rng: np.random.Generator, n: int, k: int) -> Array:
    return rng.standard_normal((k, n)).T


def line_search(
    objective: Objective, newton: Array, descent: Array, x: Array
) -> tuple[Array, float]:
    """Return the best of the 42 points along Δx and −b, and its value."""
    steps = np.concatenate((STEP_LENGTHS * newton, STEP_LENGTHS * descent))
    candidates = objective.space.clip(x + steps)
    values = objective.values(candidates)
    best = values.argmin()
    return candidates[best], float(values[best])


def next_sigma(sigma0: float, sigma: float, step: Array, shrink: float, tol: float) -> float:
    length = math.sqrt(step.dot(step))
    if sigma < tol:
        sigma = sigma0
    if length < tol:
        return shrink * sigma
    if length > 2 * sigma:
        return shrink * length
    return sigma

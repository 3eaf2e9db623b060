"""The sampler, model, line search and scaling of the paper's experiments (its Section 3.2)."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.linalg import Design
from nlqn.core.space import Array
from nlqn.paper.objective import CountedFunction

STEP_FACTOR, STEPS, SHRINK, TOL = 6 / 5, 10, 0.5, 1e-4  # The paper's.
Function = Callable[[Array], Any]


def sampler(rng: np.random.Generator, n: int, k: int) -> Array:
    """Line 1: return k standard normal vectors zⱼ as columns."""
    return rng.standard_normal((k, n)).T


def model(f: Function | None, x: Array, offsets: Array, gradients: Array) -> tuple[Array, Array]:
    """Line 3: return the symmetric H and the b that minimize Σ ‖H dⱼ + b − gⱼ‖² (Theorem 1).

    The offsets dⱼ = σzⱼ and the gradients gⱼ are columns. H is the paper's 2(A + Aᵀ). Where the
    samples leave it open, it has the least norm. The paper's model needs neither `f` nor `x`.
    """
    k = offsets.shape[1]
    mean_offset, mean_gradient = offsets.sum(axis=1) / k, gradients.sum(axis=1) / k
    design = Design(offsets.T - mean_offset)
    hessian = design.basis @ design.curvature(gradients.T - mean_gradient) @ design.basis.T
    return hessian, mean_gradient - hessian @ mean_offset


def linesearch(
    f: Function,
    dx: Array,
    minus_b: Array,
    x: Array,
    step_factor: float = STEP_FACTOR,
    steps: int = STEPS,
    keep_current: bool = True,
) -> Array:
    """Line 4: return the lowest of x + step_factorⁱ Δx and x − step_factorⁱ b, for |i| ≤ steps.

    With `keep_current`, x is returned unless one of them is lower. As printed, it must move.
    """
    points = candidates(dx, minus_b, x, step_factor, steps)
    values = f(points.T)
    best, to_beat = values.argmin(), math.inf
    if keep_current:
        to_beat = f.recall(x) if isinstance(f, CountedFunction) else f(x)
    return points[best] if values[best] < to_beat else x


def candidates(dx: Array, minus_b: Array, x: Array, step_factor: float, steps: int) -> Array:
    """Return the line search's points as rows: first those along Δx, then those along −b."""
    lengths = step_factor ** np.arange(-steps, steps + 1.0)[:, None]
    return x + np.concatenate((lengths * dx, lengths * minus_b))


def scaling(
    sigma0: float, sigma: float, step: Array, shrink: float = SHRINK, tol: float = TOL
) -> float:
    """Line 5: return the next σ. It shrinks after no step, and follows a long one.

    Once σ is below `tol`, it begins again from σ₀.
    """
    length = math.sqrt(step.dot(step))
    if sigma < tol:
        sigma = sigma0
    if length < tol:
        return shrink * sigma
    if length > 2 * sigma:
        return shrink * length
    return sigma

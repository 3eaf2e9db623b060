"""The experiments that sample the model's fit and run no solver."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from nlqn.paper.direction import newton_direction
from nlqn.paper.quadratic_model import fit_in_basis
from problems.base import Array
from problems.synthetic.paper import rcigar

Rows = Iterator[dict[str, Any]]


def angles(dim: int, k: int, draws: int, seed: int, scales: list[float]) -> Rows:
    """Section 3.1: the angle in degrees between each direction and −x₀, a row for each draw."""
    gradient = rcigar(dim).gradient
    for cell, (width, sigma) in enumerate(itertools.product(scales, repeat=2)):
        rng = np.random.default_rng([seed, cell])
        for draw in range(draws):
            x0 = rng.uniform(-width, width, dim)
            offsets = sigma * rng.standard_normal((k, dim))
            gradients = gradient(x0 + offsets)
            hessian, slope = fit_quadratic(offsets, gradients)
            directions = {
                "newton": newton_direction(hessian, slope),
                "newton_plain": newton_direction(hessian, slope, trust_region=False),
                "slope": -slope,
                "mean_gradient": -gradients.mean(axis=0),
                "random": rng.standard_normal(dim),
            }
            measured = {name: _angle(direction, -x0) for name, direction in directions.items()}
            yield {"U": width, "sigma0": sigma, "draw": draw, **measured}


def theorems(
    dim: int,
    waves: int,
    models: int,
    samples: int,
    seed: int,
    sigmas: list[float],
    hessian_error: float,
) -> Rows:
    """Section 2, on random f = r + Σ aⱼ cos(⟨sⱼ, x⟩ + ψⱼ): a row for each model and σ."""
    for model in range(models):
        rng = np.random.default_rng([seed, model])
        factor, root = rng.standard_normal((2, dim, dim))
        hessian = factor @ factor.T + np.eye(dim)
        amplitudes, phases = rng.standard_normal(waves), rng.uniform(0, 2 * np.pi, waves)
        frequencies = 5 * rng.standard_normal((waves, dim))
        stretched = frequencies @ root  # With Σ = root rootᵀ, its rows have the Σ-norms.
        first, second = stretched[np.array(np.triu_indices(waves, 1))]
        separation = np.linalg.norm([first + second, first - second], axis=-1).min(initial=np.inf)
        for sigma in sigmas:
            points = sigma * rng.standard_normal((samples, dim)) @ root.T
            trend = points @ hessian
            ripple = -(amplitudes * np.sin(points @ frequencies.T + phases)) @ frequencies
            residuals = (ripple**2).sum(axis=1)
            rival_excess = ((hessian_error * trend - ripple) ** 2).sum(axis=1) - residuals
            overlap = 1 + (waves - 1) * np.exp(-((sigma * separation) ** 2) / 2)
            fitted, _ = fit_quadratic(points, trend + ripple)
            yield {
                "model": model,
                "sigma": sigma,
                "bound": 2 * (amplitudes**2).sum() * (frequencies**2).sum() * overlap,
                "residual": residuals.mean(),
                "residual_se": residuals.std() / np.sqrt(samples),
                "rival_excess": rival_excess.mean(),
                "rival_excess_se": rival_excess.std() / np.sqrt(samples),
                "fit_error": np.linalg.norm(fitted - hessian) / np.linalg.norm(hessian),
            }


def _angle(u: Array, v: Array) -> float:
    cosine = u @ v / (np.linalg.norm(u) * np.linalg.norm(v))
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


STUDIES: dict[str, Callable[..., Rows]] = {"angles": angles, "theorems": theorems}


def compute(study: dict[str, Any]) -> list[dict[str, Any]]:
    with threadpool_limits(1):
        return list(STUDIES[study["kind"]](**{k: v for k, v in study.items() if k != "kind"}))


def fit_quadratic(offsets: Array, gradients: Array) -> tuple[Array, Array]:
    """Return Theorem 1's H and b. A step needs only H in the samples' basis."""
    basis, hessian, slope = fit_in_basis(offsets, gradients)
    return basis @ hessian @ basis.T, slope

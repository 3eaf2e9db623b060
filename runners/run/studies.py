"""The experiments that sample the model's fit and run no solver."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from nlqn import paper
from nlqn.paper import checked
from nlqn.paper.direction import newton_direction
from problems.base import Array, Function
from problems.transforms import noisy
from runners.run import parts
from runners.run.execute import seed_global_generators
from runners.run.instance import Stream, build_function, limits, stream

Config = dict[str, Any]
Rows = Iterator[dict[str, Any]]


def compute(study: dict[str, Any]) -> list[dict[str, Any]]:
    if study["kind"] == "theorems":
        return list(theorems(**{key: v for key, v in study.items() if key != "kind"}))
    seed_global_generators(study["seed"])
    with np.errstate(all="ignore"):  # A direction that overflows has no angle.
        keys = ("problem", "solver", "draws", "seed", "scales")
        return list(angles(**{key: study[key] for key in keys}))


def angles(problem: Config, solver: Config, draws: int, seed: int, scales: list[float]) -> Rows:
    """Section 3.1: each direction's angle in degrees to x* − x₀, with a row for each draw.

    x₀ is uniform within U of the minimizer x*, and the same for every sampler, model and k.
    """
    function, n = build_function(problem, seed), problem["dim"]
    minimizer, bounds = function.minimizer, limits(problem["bounds"] or [None, None], n)
    assert minimizer is not None
    if "noise" in problem:
        sizes = problem["noise"], problem["gradient_noise"]
        function = noisy(function, *sizes, stream(seed, Stream.NOISE))
    for cell, (width, sigma) in enumerate(itertools.product(scales, repeat=2)):
        start_rng, sample_rng = np.random.default_rng([seed, cell]).spawn(2)
        for draw in range(draws):
            x0 = np.clip(minimizer + start_rng.uniform(-width, width, n), *bounds)
            directions = _directions(function, bounds, solver, x0, sigma, sample_rng)
            directions["random"] = start_rng.standard_normal(x0.shape)
            measured = {name: angle(way, minimizer - x0) for name, way in directions.items()}
            yield {"U": width, "sigma0": sigma, "draw": draw, **measured}


def _directions(
    function: Function,
    bounds: Array,
    solver: Config,
    x: Array,
    sigma: float,
    rng: np.random.Generator,
) -> dict[str, Array]:
    """Lines 1 to 3 of a run's first iteration. Without a finite model, its directions are NaN."""

    def f(columns: Any) -> Any:
        return function.value(np.clip(np.transpose(columns), *bounds))

    own = parts.for_one_run(solver)
    normals = checked.sample(own.get("sampler", paper.sampler), rng, len(x), solver["k"])
    points = np.clip(x + sigma * normals.T, *bounds)
    gradients = function.gradient(points)
    newton = plain = slope = np.full(len(x), np.nan)
    if fit := checked.fit(own.get("model", paper.model), f, x, points - x, gradients):
        newton, plain, slope = newton_direction(*fit), newton_direction(*fit, False), fit[1]
    mean = gradients[np.isfinite(gradients).all(axis=1)].sum(axis=0)  # Its length does not matter.
    return {"newton": newton, "newton_plain": plain, "slope": -slope, "mean_gradient": -mean}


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
            fitted, _ = paper.model(None, np.zeros(dim), points.T, (trend + ripple).T)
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


def angle(u: Array, v: Array) -> float:
    """Return it in degrees, or NaN if one of the two has no direction."""
    cosine = u @ v / (np.linalg.norm(u) * np.linalg.norm(v))
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))

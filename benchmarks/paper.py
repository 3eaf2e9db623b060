"""The paper's variant against a direct transcription of Algorithm 1, for the same evaluations."""

from functools import partial

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

import nlqn
from benchmarks.measure import Rows, fastest
from problems.base import Array, Function
from problems.synthetic.paper import rcigar

SIGMA0, STEP_LENGTHS = 10.0, (6 / 5) ** np.arange(-10.0, 11.0)
SIZES = ((2, 1000, 7), (50, 200, 7), (1000, 2, 2))  # n, iterations, repeats


def against_baseline() -> Rows:
    for n, iterations, repeats in SIZES:
        problem = rcigar(n), np.random.default_rng(0).uniform(-10, 10, n), iterations
        times = fastest(repeats, *(partial(run, *problem) for run in (baseline, ours, floor)))
        slow, fast, least = (1e3 * time / iterations for time in times)
        yield {
            "n": n,
            "baseline, ms an iteration": slow,
            "nlqn": fast,
            "floor": least,
            "speed-up": slow / fast,
        }


def ours(function: Function, x0: Array, iterations: int) -> None:
    nlqn.minimize(
        lambda x: function.value(x.T),
        x0,
        jac=lambda x: function.gradient(x.T).T,
        variant="paper",
        sigma0=SIGMA0,
        budget=1 + iterations * (3 * len(x0) + 2 * len(STEP_LENGTHS)),
        vectorized=True,
        rng=0,
    )


def baseline(function: Function, x: Array, iterations: int) -> None:
    """SciPy's general Lyapunov solver, a plain linear solve, and one call for each trial point."""
    rng, n = np.random.default_rng(0), len(x)
    value, sigma = function.value(x), SIGMA0
    for _ in range(iterations):
        offsets = sigma * rng.standard_normal((3 * n, n))
        gradients = function.gradient(x + offsets)
        mean_offset, mean_gradient = offsets.mean(axis=0), gradients.mean(axis=0)
        mixed = (gradients - mean_gradient).T @ offsets
        hessian = solve_continuous_lyapunov((offsets - mean_offset).T @ offsets, mixed + mixed.T)
        slope = mean_gradient - hessian @ mean_offset
        best = x
        for direction in (-np.linalg.solve(hessian, slope), -slope):
            for length in STEP_LENGTHS.tolist():
                candidate = x + length * direction
                if (trial := function.value(candidate)) < value:
                    best, value = candidate, trial
        x, sigma = best, nlqn.paper.scaling(SIGMA0, sigma, best - x)


def floor(function: Function, x: Array, iterations: int) -> None:
    """The random draws and the objective alone."""
    rng, n = np.random.default_rng(0), len(x)
    line = np.tile(x, (2 * len(STEP_LENGTHS), 1))
    for _ in range(iterations):
        function.gradient(rng.standard_normal((3 * n, n)))
        function.value(line)

"""What ending the default budget at one minimum saves, and what it costs."""

import time
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, minimize

import nlqn
from benchmarks.measure import Rows
from problems.base import Array

SEEDS = 40
WELLS = ((2, 0.3), (2, 0.2), (2, 0.1), (3, 0.5), (3, 0.3), (5, 0.5))  # Variables, and width.


def convex_portfolio() -> Rows:
    for assets in (50, 200, 400):
        given, began = _portfolio(assets), time.perf_counter()
        peer = minimize(method="SLSQP", options={"ftol": 1e-12, "maxiter": 500}, **given)
        between, result = time.perf_counter(), nlqn.minimize(rng=0, **given)
        yield {
            "assets": assets,
            "SLSQP, s": between - began,
            "times that": (time.perf_counter() - between) / (between - began),
            "evaluations": result.nfev + result.njev,
            "value less SLSQP's": result.fun - peer.fun,
        }


def narrow_wells() -> Rows:
    """A Gaussian well of depth 12 lies 3 from the bottom of the bowl xᵀx, in a box of ±5."""
    for n, width in WELLS:
        row: dict[str, Any] = {"n": n, "the well's σ": width}
        for name, budget in (("found by default", None), ("with budget=10000", 10_000)):
            found = sum(_finds_well(n, width, budget, seed) for seed in range(SEEDS))
            row[name] = f"{found}/{SEEDS}"
        yield row


def _portfolio(assets: int) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    loadings, returns = 0.1 * rng.standard_normal((assets, 15)), rng.uniform(0, 0.15, assets)
    covariance = loadings @ loadings.T + 0.04 * np.eye(assets)
    return {
        "fun": lambda w: (w @ covariance @ w - returns @ w, 2 * covariance @ w - returns),
        "x0": np.full(assets, 1 / assets),
        "jac": True,
        "bounds": [(0, 0.1)] * assets,
        "constraints": LinearConstraint(np.ones(assets), 1, 1),
    }


def _finds_well(n: int, width: float, budget: int | None, seed: int) -> bool:
    rng = np.random.default_rng(seed)
    centre = rng.standard_normal(n)
    centre *= 3 / np.linalg.norm(centre)

    def fun(x: Array) -> tuple[float, Array]:
        well = 12 * np.exp(-np.sum((x - centre) ** 2) / (2 * width**2))
        return x @ x - well, 2 * x + well * (x - centre) / width**2

    box, x0 = [(-5, 5)] * n, rng.uniform(-5, 5, n)
    return bool(nlqn.minimize(fun, x0, jac=True, bounds=box, budget=budget, rng=rng).fun < -1)

"""What the smaller ambiguities of the paper's text change. `experiment=readings` has the large."""

from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, minimize

import nlqn
from benchmarks.measure import Rows
from problems.base import Array, Function
from problems.synthetic.paper import levy, rcigar, salomon

N, SIGMA0, BUDGET, SEEDS = 50, 10.0, 30_000, range(15)


class Reading:
    """The paper's line search and scaling, with the choices that its text leaves open."""

    def __init__(self, points: int = 42, unscaled: bool = False, bare_reset: bool = False) -> None:
        self._lengths = (6 / 5) ** np.arange(-10.0, points // 2 - 10)[:, None]
        self._unscaled, self._bare_reset, self._sigma = unscaled, bare_reset, SIGMA0

    def linesearch(self, f: Any, newton: Array, descent: Array, x: Array) -> Array:
        if self._unscaled:  # A fit to z in place of σz makes H too large by the factor σ.
            newton = newton / self._sigma
        candidates = np.vstack((x, x + self._lengths * newton, x + self._lengths * descent))
        return candidates[np.argmin(f(candidates.T))]

    def scaling(self, sigma0: float, sigma: float, step: Array) -> float:
        resets = self._bare_reset and sigma < 1e-4
        self._sigma = sigma0 if resets else nlqn.paper.scaling(sigma0, sigma, step)
        return self._sigma


def small_readings() -> Rows:
    to_101 = rcigar(N, condition=101)
    usual = salomon(N, frequency=2 * np.pi, slope=0.1)
    cases: list[tuple[str, str, Function, dict[str, Any]]] = [
        ("Levy", "as implemented", levy(N), {}),
        ("Levy", "row 3: offsets z", levy(N), {"unscaled": True}),
        ("Levy", "row 4: 40 points", levy(N), {"points": 40}),
        ("Rastrigin-cigar", "as implemented", rcigar(N), {}),
        ("Rastrigin-cigar", "row 3: offsets z", rcigar(N), {"unscaled": True}),
        ("Rastrigin-cigar", "row 5: weights up to 101", to_101, {}),
        ("Rastrigin-cigar", "row 7: reset only", rcigar(N), {"bare_reset": True}),
        ("Salomon", "as implemented", salomon(N), {}),
        ("Salomon", "row 8: usual constants", usual, {}),
    ]
    for problem, name, function, choices in cases:
        yield _row(problem, name, [_run(function, Reading(**choices), seed) for seed in SEEDS])
    for name, norm in (("one BFGS descent", 2), ("row 11: maximum norm", np.inf)):
        options = {"jac": levy(N).gradient, "options": {"gtol": 1e-4, "norm": norm}}
        yield _row("Levy", name, [minimize(levy(N).value, _start(s), **options) for s in SEEDS])


def _start(seed: int) -> Array:
    return np.random.default_rng([0, seed]).uniform(-10, 10, N)


def _run(function: Function, reading: Reading, seed: int) -> OptimizeResult:
    return nlqn.minimize(
        lambda x: function.value(x.T),
        _start(seed),
        jac=lambda x: function.gradient(x.T).T,
        variant="paper",
        sigma0=SIGMA0,
        budget=BUDGET,
        target=1e-8,
        vectorized=True,
        rng=np.random.default_rng([1, seed]),
        linesearch=reading.linesearch,
        scaling=reading.scaling,
    )


def _row(problem: str, reading: str, results: list[OptimizeResult]) -> dict[str, Any]:
    return {
        "problem": problem,
        "reading": reading,
        "solved": f"{sum(result.fun <= 1e-8 for result in results)}/{len(results)}",
        "median evaluations": np.median([result.nfev + result.njev for result in results]),
        "median gap": np.median([max(result.fun, 1e-8) for result in results]),
    }

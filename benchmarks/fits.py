"""What a fit costs beside the model's own calls, against SciPy's."""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize

import nlqn
from benchmarks.measure import Rows, Stopwatch, seconds
from problems.base import Array

POINTS, PEAKS, WIDTH = 100_000, 10, 0.03


def large_fit() -> Rows:
    """Ten peaks' heights and places. A step is one Jacobian, with all that leads to the next."""
    t = np.linspace(0, 1, POINTS)
    truth = np.append(np.linspace(1, 2, PEAKS), np.linspace(0.05, 0.95, PEAKS))

    def model(x: Array) -> Array:
        peaks = zip(x[:PEAKS], x[PEAKS:], strict=True)
        return np.asarray(sum(a * np.exp(-(((t - place) / WIDTH) ** 2)) for a, place in peaks))

    def jacobian(x: Array) -> Array:
        columns = np.empty((POINTS, 2 * PEAKS))
        for i in range(PEAKS):  # One at a time, so that the model's own memory is one Jacobian.
            u = (t - x[PEAKS + i]) / WIDTH
            columns[:, i] = np.exp(-u * u)
            columns[:, PEAKS + i] = 2 * x[i] / WIDTH * u * columns[:, i]
        return columns

    data = model(truth) + np.random.default_rng(0).normal(0, 0.05, POINTS)
    x0, first = truth + np.repeat([0.5, WIDTH / 2], PEAKS), 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fit.ckpt")
        solvers: dict[str, Callable[..., Any]] = {
            "SciPy, trf": scipy.optimize.least_squares,
            "SciPy, lm": partial(scipy.optimize.least_squares, method="lm"),
            "nlqn, 300 evaluations": partial(nlqn.least_squares, budget=300, rng=0),
            "with a checkpoint": partial(nlqn.least_squares, budget=300, rng=0, checkpoint=path),
        }
        for name, solver in solvers.items():
            own, peak = _step_and_peak(solver, lambda x: model(x) - data, x0, jacobian)
            yield {
                "solver": name,
                "own ms a step": 1000 * own,
                "over trf's": own / (first := first or own),
                "peak memory, in Jacobians": peak / (8 * POINTS * len(x0)),
                "checkpoint, kB": path.stat().st_size / 1000 if path.exists() else "",
            }


def _step_and_peak(
    solver: Callable[..., Any], residuals: Any, x0: Array, jacobian: Any
) -> tuple[float, int]:
    inside, results = Stopwatch(), []
    tracemalloc.start()
    total = seconds(
        lambda: results.append(solver(inside.wrap(residuals), x0, inside.wrap(jacobian)))
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (total - inside.seconds) / results[0].njev, peak

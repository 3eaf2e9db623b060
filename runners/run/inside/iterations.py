"""What each iteration of Algorithm 1 has done."""

import math
from typing import Any

import numpy as np

from nlqn.core.observer import Observer, Sample
from nlqn.paper.parts import candidates
from problems.base import Array
from runners.run.counter import Counter
from runners.run.studies import angle


class Iterations(Observer):
    """`f` and `distance` are those at an iteration's end, and the angles those at its start."""

    def __init__(self, counter: Counter, solver: dict[str, Any]) -> None:
        self._counter, self._solver, self._minimizer = counter, solver, counter.function.minimizer
        self._sample: Sample | None = None  # Of the iteration under way.
        self._best_before = math.inf
        self.rows: list[dict[str, Any]] = []
        self.points: list[dict[str, Any]] = []  # In two variables: the iterates and the samples.

    def sampled(self, sample: Sample) -> None:
        self._sample, self._best_before = sample, self._counter.best_f
        if not self.rows:
            self._note_points(sample.space.to_user(sample.x), is_on_path=True)
        self._note_points(sample.space.to_user(sample.points), is_on_path=False)

    def stepped(self, x: Array, value: float) -> None:
        assert self._sample is not None
        sample, self._sample = self._sample, None
        row: dict[str, Any] = {
            "evals": self._counter.nfev + self._counter.njev,
            "f": value,
            "sigma": sample.sigma,
            "step": np.linalg.norm(x - sample.x),
            "direction": self._direction(sample, x),
            "definite": bool(sample.model and np.linalg.eigvalsh(sample.model[0])[0] > 0),
            "residual": _residual(sample),
        }
        if self._minimizer is not None:
            row["distance"] = np.linalg.norm(sample.space.to_user(x) - self._minimizer)
            way = sample.space.from_user(self._minimizer) - sample.x
            if sample.model and sample.newton is not None:
                row["angle_newton"] = angle(sample.newton, way)
                row["angle_slope"] = angle(-sample.model[1], way)
        self._note_points(sample.space.to_user(x), is_on_path=True)
        self.rows.append(row)

    def conclude(self) -> None:
        """The run may end within a line search. That iteration counts if it has gone lower."""
        counter, sample = self._counter, self._sample
        if sample and counter.best_x is not None and counter.best_f < self._best_before:
            self.stepped(sample.space.from_user(counter.best_x), counter.best_f)

    def _direction(self, sample: Sample, x: Array) -> str:
        """A user's line search may step anywhere, and gets the direction nearest in angle."""
        if sample.model is None or sample.newton is None or (x == sample.x).all():
            return "none"
        directions = sample.newton, -sample.model[1]
        if "linesearch" in self._solver:
            misses = np.nan_to_num([angle(x - sample.x, each) for each in directions], nan=np.inf)
        else:
            lengths = self._solver["step_factor"], self._solver["steps"]
            tried = sample.space.clip(candidates(*directions, sample.x, *lengths))
            misses = np.abs(tried - x).max(axis=1).reshape(2, -1).min(axis=1)
        return "newton" if misses[0] <= misses[1] else "slope"

    def _note_points(self, points: Array, is_on_path: bool) -> None:
        if points.shape[-1] == 2:
            known = {"iteration": len(self.rows) + 1, "is_on_path": is_on_path}
            self.points += [known | {"x1": a, "x2": b} for a, b in np.atleast_2d(points)]


def _residual(sample: Sample) -> float:
    """Return the model's error over the gradients' spread: 0 if it is exact, 1 if it is no use."""
    if sample.model is None:
        return math.nan
    usable = np.isfinite(sample.points + sample.gradients).all(axis=1)
    gradients, (hessian, slope) = sample.gradients[usable], sample.model
    errors = (sample.points[usable] - sample.x) @ hessian + slope - gradients
    return float(np.linalg.norm(errors) / np.linalg.norm(gradients - gradients.mean(axis=0)))

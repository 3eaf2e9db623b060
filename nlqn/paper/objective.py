"""The objective as Algorithm 1 sees it. Its calls block, since a user's parts make them."""

from dataclasses import replace
from typing import Any

import numpy as np

from nlqn.core.arguments import real_array
from nlqn.core.driver import Driver
from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Evaluate, answer_all
from nlqn.core.space import Array, Space, half_widths

PAPER_SIGMA0 = 10.0  # Half the width of the paper's box, which its constants assume.


def paper_space(x0: Array, sigma0: Array | None, lower: Array, upper: Array) -> tuple[Space, float]:
    """Return coordinates in which all variables have one scale, and σ₀ in them."""
    free = lower < upper
    if sigma0 is None:
        widths = half_widths(x0, lower, upper, None)[free]
        sigma = PAPER_SIGMA0 if np.isfinite(widths).any() else 1.0
        unit = np.where(np.isfinite(widths), widths, 1.0) / sigma
    elif sigma0.ndim:
        sigma = float(sigma0[free].max()) if free.any() else 1.0
        unit = sigma0[free] / sigma
    else:
        sigma, widths = float(sigma0), (upper / 2 - lower / 2)[free]
        boxed = np.isfinite(widths)
        unit = np.where(boxed, widths / widths[boxed].max(initial=0.0), 1.0)
    return Space(x0, (lower, upper), sigma, unit), sigma


class Objective:
    """Points are rows and must lie in the box. A value that is not finite comes back as inf."""

    def __init__(self, evaluate: Evaluate, driver: Driver, source: str, sigma0: float) -> None:
        self.space, self.end_iteration, n = driver.space, driver.end_iteration, driver.space.n
        self._evaluate, self.observer = evaluate, driver.observer
        self._oracle = oracle = Oracle(driver.best, source, np.full(n, min(sigma0, 1.0)))
        oracle.step_rule = replace(oracle.step_rule, anchor=np.zeros(n))

    def value(self, point: Array) -> float:
        return self._evaluate(point, VALUE)[0]

    def values(self, points: Array) -> Array:
        return self._evaluate(points, VALUE)[0]

    def gradients(self, points: Array) -> Array:
        return answer_all(self._oracle.gradients(points), self._evaluate)


class CountedFunction:
    """The `f` that a model or a line search gets. It takes one point, or points as columns."""

    def __init__(self, objective: Objective, x: Array, value: float) -> None:
        """It serves one iteration, which begins at `x` with this value."""
        self._objective, self._points, self._values = objective, [x[None]], [np.array([value])]

    def __call__(self, points: Any) -> Any:
        space = self._objective.space
        rows = np.atleast_1d(real_array("the points given to f", points)).T
        if rows.ndim > 2 or rows.shape[-1] != space.n:
            raise ValueError(f"f takes shape ({space.n},) or ({space.n}, m), not {rows.T.shape}")
        rows = space.clip(rows)
        values = self._objective.values(rows) if rows.ndim == 2 else self._objective.value(rows)
        self._points.append(np.atleast_2d(rows))
        self._values.append(np.array(values, ndmin=1))
        return values

    def recall(self, point: Array) -> float:
        """Return a point's value, which costs an evaluation only if this iteration lacks it."""
        for rows, values in zip(self._points, self._values, strict=True):
            if (is_it := (rows == point).all(axis=1)).any():
                return float(values[is_it].min())
        return self(point)

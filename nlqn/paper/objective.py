"""The objective as Algorithm 1 sees it. Its calls block, since a user's line search makes them."""

import numpy as np

from nlqn.core.best import Ledger
from nlqn.core.evaluator import Evaluator
from nlqn.core.oracle import Oracle, StepRule
from nlqn.core.requests import VALUE, answer_all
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
    return Space(x0, lower, upper, sigma, unit), sigma


class Objective:
    """Points are rows and must lie in the box. A value that is not finite comes back as inf."""

    def __init__(self, evaluator: Evaluator, ledger: Ledger, source: str, sigma0: float) -> None:
        self.space, self.end_iteration = ledger.space, ledger.end_iteration
        lengths = np.full(self.space.n, min(sigma0, 1.0))
        step_rule = StepRule(np.zeros(self.space.n), lengths, is_central=source == "3-point")
        self._evaluator, self._oracle = evaluator, Oracle(self.space, source, step_rule)

    def value(self, point: Array) -> float:
        return self._evaluator.answer(point, VALUE)[0]

    def values(self, points: Array) -> Array:
        return self._evaluator.answer(points, VALUE)[0]

    def gradients(self, points: Array) -> Array:
        return answer_all(self._oracle.gradients(points), self._evaluator.answer)

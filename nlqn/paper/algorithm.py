"""The loop of Algorithm 1."""

import inspect
import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np

from nlqn.core.arguments import number_between, whole_number
from nlqn.core.observer import Sample
from nlqn.core.space import Array, Space
from nlqn.paper import checked, parts
from nlqn.paper.checked import Part
from nlqn.paper.direction import newton_direction
from nlqn.paper.objective import CountedFunction, Objective

PARTS = ("sampler", "model", "linesearch", "scaling")
# Limits of size.
MAX_DIMENSION = 5000
MAX_SAMPLE_NUMBERS = 3 * MAX_DIMENSION**2  # The limit of k·n; one such array takes 0.6 GB.
MAX_STEPS = 1000


@dataclass
class Paper:
    """Algorithm 1. The fields are the options of `variant="paper"`."""

    k: int | None = None
    step_factor: float = parts.STEP_FACTOR
    steps: int = parts.STEPS
    keep_current: bool = True
    shrink: float = parts.SHRINK
    tol: float = parts.TOL
    trust_region: bool = True
    sampler: Part | None = None
    model: Part | None = None
    linesearch: Part | None = None
    scaling: Part | None = None

    def check(self, n: int) -> None:
        """Refuse bad options before the first evaluation."""
        number_between("shrink", self.shrink, 0, 1)
        number_between("step_factor", self.step_factor, 1, math.inf)
        self.steps = whole_number("steps", self.steps, least=0)
        if self.steps > MAX_STEPS:
            raise ValueError(f"steps is limited to {MAX_STEPS:,}, not {self.steps:,}")
        for name in PARTS:
            if not ((part := getattr(self, name)) is None or callable(part)):
                raise ValueError(f"{name} must be a function or a class, not {part!r}")
        if n > MAX_DIMENSION or n * (self.k or 0) > MAX_SAMPLE_NUMBERS:
            raise ValueError(
                f"variant='paper' holds dense matrices and is limited to {MAX_DIMENSION:,} "
                f"variables in x0 and k·n <= {MAX_SAMPLE_NUMBERS:,}, but n = {n:,} and "
                f"k = {self.k or 3 * n:,}: use variant='adaptive'"
            )

    def run(self, objective: Objective, sigma0: float, rng: np.random.Generator) -> NoReturn:
        sampler, model, linesearch, scaling = self._parts()
        space, observer, k = objective.space, objective.observer, self.k or 3 * objective.space.n
        x, value, sigma = space.start, objective.value(space.start), sigma0
        while True:
            f = CountedFunction(objective, x, value)
            points = x + sigma * checked.sample(sampler, rng, space.n, k).T  # Line 1
            if space.bounded or sigma >= space.horizon:
                points = space.clip(points)
            gradients = objective.gradients(points)  # Line 2
            fit = checked.fit(model, f, x, points - x, gradients)  # Line 3
            newton = None if fit is None else self._newton(space, x, *fit)
            observer.sampled(Sample(space, x, sigma, points, gradients, fit, newton))

            following = x
            if fit is not None and newton is not None:
                following = space.clip(checked.search(linesearch, f, newton, -fit[1], x))  # Line 4
                value = f.recall(following)
            if value == math.inf:
                # No finite value yet: any sample that has one is a better place.
                values = objective.values(points)
                if values.min() < value:
                    following, value = points[values.argmin()], float(values.min())
            observer.stepped(following, value)

            if value < math.inf:
                sigma = scaling(sigma0, sigma, following - x)  # Line 5
                sigma = number_between("scaling's result", sigma, 0, math.inf)
            x = following
            objective.end_iteration()

    def _parts(self) -> list[Part]:
        """Return the parts of one run: the user's, with an instance of a class, or the paper's."""
        linesearch = partial(parts.linesearch, step_factor=self.step_factor, steps=self.steps)
        linesearch = partial(linesearch, keep_current=self.keep_current)
        scaling = partial(parts.scaling, shrink=self.shrink, tol=self.tol)
        papers: list[Part] = [parts.sampler, parts.model, linesearch, scaling]
        given = [getattr(self, name) for name in PARTS]
        own: list[Any] = [part() if inspect.isclass(part) else part for part in given]
        return [paper if part is None else part for part, paper in zip(own, papers, strict=True)]

    def _newton(self, space: Space, x: Array, hessian: Array, slope: Array) -> Array:
        """Return Δx, which leaves alone the variables that a bound holds."""
        if not (space.bounded and (blocked := space.blocked(x, slope)).any()):
            return newton_direction(hessian, slope, self.trust_region)
        newton, free = np.zeros(space.n), ~blocked
        if free.any():
            hessian = hessian[np.ix_(free, free)]
            newton[free] = newton_direction(hessian, slope[free], self.trust_region)
        return newton

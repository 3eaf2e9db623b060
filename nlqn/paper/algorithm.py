"""The loop of Algorithm 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from nlqn.core.arguments import number_between, real_array
from nlqn.core.space import Array, Space
from nlqn.paper.direction import newton_direction
from nlqn.paper.objective import Objective
from nlqn.paper.parts import gaussian_sampler, line_search, next_sigma
from nlqn.paper.quadratic_model import fit_in_basis

# Limits of size.
MAX_DIMENSION = 5000
MAX_SAMPLE_NUMBERS = 3 * MAX_DIMENSION**2  # The limit of k·n; one such array takes 0.6 GB.


@dataclass
class Paper:
    """Algorithm 1. The fields are the options of `variant="paper"`."""

    k: int | None = None
    tol: float = 1e-4
    shrink: float = 0.5
    keep_current: bool = True
    trust_region: bool = True
    sampler: Callable[[np.random.Generator, int, int], Any] | None = None
    linesearch: Callable[[Callable[[Any], Any], Array, Array, Array], Any] | None = None
    scaling: Callable[[float, float, Array], float] | None = None

    def check(self, n: int) -> None:
        """Refuse bad options before the first evaluation."""
        number_between("shrink", self.shrink, 0, 1)
        for name in ("sampler", "linesearch", "scaling"):
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise ValueError(f"{name} must be a function, not {getattr(self, name)!r}")
        if n > MAX_DIMENSION or n * (self.k or 0) > MAX_SAMPLE_NUMBERS:
            raise ValueError(
                f"variant='paper' holds dense matrices and is limited to {MAX_DIMENSION:,} "
                f"variables in x0 and k·n <= {MAX_SAMPLE_NUMBERS:,}, but n = {n:,} and "
                f"k = {self.k or 3 * n:,}: use variant='adaptive'"
            )

    def run(self, objective: Objective, sigma0: float, rng: np.random.Generator) -> NoReturn:
        space = objective.space
        x, value, sigma = space.start, objective.value(space.start), sigma0
        while True:
            points = self._sample(space, x, sigma, rng)  # Line 1
            gradients = objective.gradients(points)  # Line 2
            directions = self._directions(space, x, points - x, gradients)  # Line 3
            following = x
            if directions is not None:
                following, value = self._search(objective, *directions, x, value)  # Line 4
            if value == math.inf:
                # No finite value yet: any sample that has one is a better place.
                values = objective.values(points)
                if values.min() < value:
                    following, value = points[values.argmin()], float(values.min())
            if value < math.inf:
                sigma = self._scale(sigma0, sigma, following - x)  # Line 5
            x = following
            objective.end_iteration()

    def _sample(self, space: Space, x: Array, sigma: float, rng: np.random.Generator) -> Array:
        k = self.k or 3 * space.n
        normals: Array = np.asarray((self.sampler or gaussian_sampler)(rng, space.n, k))
        if normals.shape != (space.n, k):
            raise ValueError(f"sampler must return shape {(space.n, k)}, not {normals.shape}")
        points = sigma * normals.T
        points += x
        return space.clip(points) if space.bounded or not sigma < space.horizon else points

    def _directions(
        self, space: Space, x: Array, offsets: Array, gradients: Array
    ) -> tuple[Array, Array] | None:
        """Return Δx and −b, or None if the samples give no finite model."""
        if not math.isfinite(gradients.sum()):
            usable = np.isfinite(gradients).all(axis=1)
            if not usable.any():
                return None
            offsets, gradients = offsets[usable], gradients[usable]
        basis, hessian, slope = fit_in_basis(offsets, gradients)
        if not math.isfinite(slope.sum()):  # As it is whenever H has overflowed.
            return None
        if not (space.bounded and (blocked := space.blocked(x, slope)).any()):
            return basis @ newton_direction(hessian, slope @ basis, self.trust_region), -slope

        newton, free = np.zeros(space.n), ~blocked
        if free.any():
            hessian = basis[free] @ hessian @ basis[free].T
            newton[free] = newton_direction(hessian, slope[free], self.trust_region)
        return newton, -slope

    def _search(
        self, objective: Objective, newton: Array, descent: Array, x: Array, value: float
    ) -> tuple[Array, float]:
        if self.linesearch is None:
            best, best_value = line_search(objective, newton, descent, x)
            moves = best_value < (value if self.keep_current else math.inf)
            return (best, best_value) if moves else (x, value)

        def counted(points: Any) -> Any:
            rows = objective.space.clip(np.asarray(points, dtype=float).T)
            return objective.values(rows) if rows.ndim == 2 else objective.value(rows)

        chosen = real_array(
            "linesearch's point", self.linesearch(counted, newton, descent, x.copy())
        )
        if chosen.shape != x.shape:
            raise ValueError(f"linesearch must return shape {x.shape}, not {chosen.shape}")
        chosen = objective.space.clip(chosen)
        return chosen, objective.value(chosen)

    def _scale(self, sigma0: float, sigma: float, step: Array) -> float:
        if self.scaling is None:
            return next_sigma(sigma0, sigma, step, self.shrink, self.tol)
        return number_between("scaling's result", self.scaling(sigma0, sigma, step), 0, math.inf)

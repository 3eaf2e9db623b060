"""The move that follows the trend: σ grows while the model sharpens, then works its way down."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.dense import fit_dense
from nlqn.adaptive.limited import fit_limited
from nlqn.adaptive.model import DENSE_LIMIT, Model, spare_pairs
from nlqn.adaptive.polish import Point
from nlqn.adaptive.search import OPTIMISM, Search, is_lower, is_same
from nlqn.objective import CHUNK_NUMBERS
from nlqn.space import Array

GROWTH = 10.0
GROWTH_EVERY = 3  # Descents. Growth forgets the start, so it mostly finds the same point again.
EXACT_MISFIT, LOCAL_MISFIT = 1e-5, 0.15
FASTEST_SHRINK, SHRINK_AFTER_FAILURE = 0.3, 0.7
FAILURES = 3  # Models in a row that do not pay, before a descent ends.
MOST_DOUBLINGS = 6
LADDER = 2.0 ** np.arange(-5, 4)  # Step lengths, in sampling radii.
SCAN, SCAN_LEVELS, SCAN_ZOOM = np.linspace(-1, 1, 12)[:, None], 9, 2.0


class Trend:
    """One turn is a whole descent through the scales."""

    def __init__(self, search: Search, k: int | None, without: Collection[str]) -> None:
        self._search, self._without = search, without
        space = search.space
        self._pairs = max(k // 2, 2) if k else space.n + spare_pairs(space.n)
        self._half_widths = (space.upper - space.lower) / 2
        self._largest_sigma = float(self._half_widths.max()) / 2
        self._descents = 0

    def share(self, previous: float, won: bool, cost: float) -> float:
        return 2.0 if won else max(previous / 2, 1 / 64)

    def advance(self) -> None:
        search = self._search
        first = search.space.sigma0
        if self._descents:
            first *= math.exp(search.rng.standard_normal())
        first = sigma = min(first, self._largest_sigma)
        x, lowest, last, failures = search.record.x, math.inf, math.inf, 0
        growing = "growth" not in self._without and self._descents % GROWTH_EVERY == 0
        coarser, way_down = None, first

        while failures < FAILURES:
            centre, model = self._fit(x, sigma)
            if growing and coarser and not (model and model.is_sharper_than(coarser)):
                growing, sigma = False, way_down
                continue
            if model is None:
                growing, sigma, failures = False, sigma * FASTEST_SHRINK, failures + 1
                continue

            # The next centre is this point, and not the minimum next to it, which is ripple.
            x = self._step(centre, sigma, model)
            found = self._polish(x, min(sigma, first), max(model.error, 1e-3 * sigma)).value
            gained, repeated = is_lower(found, lowest), is_same(found, last)
            if sigma < first and (repeated or model.misfit < LOCAL_MISFIT):
                break
            lowest, last = min(lowest, found), found
            pays = (gained or growing) and (model.is_significant() or found == search.record.value)
            failures = 0 if pays else failures + 1

            moved = dnrm2(x - centre) / math.sqrt(len(x))
            ratio = min(max(moved / sigma, FASTEST_SHRINK), 1 if gained else SHRINK_AFTER_FAILURE)
            way_down = min(first, ratio * sigma)
            # The first centre is a minimum, where a symmetric ripple cancels and hides the error.
            coarser = model if coarser else replace(model, error=max(model.error, sigma))
            growing &= model.misfit > EXACT_MISFIT and sigma < self._largest_sigma and not repeated
            sigma = min(GROWTH * sigma, self._largest_sigma) if growing else way_down
            search.objective.end_iteration()
        self._descents += 1

    def _fit(self, x: Array, sigma: float) -> tuple[Array, Model | None]:
        """Return the centre, which is x moved clear of the bounds, and the model around it."""
        search, space = self._search, self._search.space
        margin = np.minimum(sigma, self._half_widths)
        centre = space.clip(np.clip(x, space.lower + margin, space.upper - margin))
        # Like IPOP's restarts, each descent has twice the samples of the last.
        doublings = 0 if "doubling" in self._without else min(self._descents, MOST_DOUBLINGS)
        fit, pairs = fit_limited, self._pairs << doublings
        if space.n <= DENSE_LIMIT:
            fit, pairs = fit_dense, min(pairs, CHUNK_NUMBERS // space.n // 2)
        use_values = "values" not in self._without
        return centre, fit(search.objective, centre, sigma, pairs, use_values, search.rng)

    def _step(self, centre: Array, sigma: float, model: Model) -> Array:
        """Take the model's step, unless another length is lower by more than the ripple."""
        space, length = self._search.space, dnrm2(model.step)
        if length == 0:
            return centre
        lengths = np.append(length, LADDER * sigma * math.sqrt(space.n))
        points = space.clip(centre + lengths[:, None] * (model.step / length))
        values = self._search.objective.values(points)
        values[0] -= 2 * model.ripple
        return points[values.argmin()] if values.min() < math.inf else centre

    def _polish(self, x: Array, sigma: float, length: float) -> Point:
        record = self._search.record.value
        if "scan" not in self._without:
            x = self._scan(x, sigma * math.sqrt(len(x)))
        return self._search.polish(x, length, lambda _, f, gain: f - OPTIMISM * gain > record)

    def _scan(self, x: Array, reach: float) -> Array:
        """Zoom in on the lowest point of the line along the local gradient, across basins."""
        objective = self._search.objective
        value = objective.value(x)
        if value == math.inf:
            return x
        gradient = objective.gradient(x, value)
        if not 0 < (norm := dnrm2(gradient)) < math.inf:
            return x
        line = SCAN * (gradient / norm * reach)
        for level in range(SCAN_LEVELS):
            points = objective.space.clip(x + line / SCAN_ZOOM**level)
            values = objective.values(points)
            if values.min() < value:
                x, value = points[values.argmin()], values.min()
        return x

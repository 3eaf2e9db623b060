"""The move that needs no gradient: CMA-ES, whose samples learn their shape from the values' order.

The formulas and constants are those of Hansen's tutorial (arXiv:1604.00772), with active updates.
"""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.search import Search
from nlqn.fit import eigh
from nlqn.space import Array
from nlqn.steps import VALUE, Steps

FIRST_SIGMA, WIDEST_SIGMA = 0.3, 1.0  # In units of the scales.
NARROWEST_SIGMA, WORST_CONDITION = 1e-10, 1e14
MOST_DOUBLINGS = 5


class Strategy:
    """One run of CMA-ES, in units of the scales."""

    def __init__(self, mean: Array, sigma: float, size: int) -> None:
        self.mean, self.sigma, self.size, n = mean, sigma, size, len(mean)
        weights = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = weights[weights > 0], weights[weights <= 0]
        self._mass = mass = good.sum() ** 2 / (good @ good)
        self._rank_one = 2 / ((n + 1.3) ** 2 + mass)
        self._rank_mu = min(
            1 - self._rank_one, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass)
        )
        negative = min(
            1 + self._rank_one / self._rank_mu,
            1 + 2 * bad.sum() ** 2 / (bad @ bad) / (mass + 2),
            (1 - self._rank_one - self._rank_mu) / (n * self._rank_mu),
        )
        self._weights = np.append(good / good.sum(), negative * bad / -bad.sum())
        self._sigma_rate = (mass + 2) / (n + mass + 5)
        self._damping = 1 + 2 * max(0, math.sqrt((mass - 1) / (n + 1)) - 1) + self._sigma_rate
        self._path_rate = (4 + mass / n) / (n + 4 + 2 * mass / n)
        self._sigma_path, self._path = np.zeros((2, n))
        self._covariance, self._basis, self.lengths = np.eye(n), np.eye(n), np.ones(n)
        self.generation = 0

    def sample(self, rng: np.random.Generator) -> Array:
        normals = rng.standard_normal((self.size, len(self.mean)))
        return self.mean + self.sigma * (normals * self.lengths) @ self._basis.T

    def update(self, ranked: Array) -> None:
        """Learn from the samples, lowest first."""
        n, weights, mass = len(self.mean), self._weights, self._mass
        steps = (ranked - self.mean) / self.sigma
        white = steps @ self._basis / self.lengths
        good = np.maximum(weights, 0)
        self.mean = self.mean + self.sigma * (good @ steps)
        rate = self._sigma_rate
        self._sigma_path *= 1 - rate
        self._sigma_path += math.sqrt(rate * (2 - rate) * mass) * self._basis @ (good @ white)
        stride = dnrm2(self._sigma_path) / (math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n)))
        self._path *= 1 - self._path_rate
        if stride < 1.4 + 2 / (n + 1):
            self._path += math.sqrt(self._path_rate * (2 - self._path_rate) * mass) * (good @ steps)
        balanced = np.where(weights > 0, weights, weights * n / ((white**2).sum(axis=1) + 1e-9))
        self._covariance *= 1 - self._rank_one - self._rank_mu * weights.sum()
        self._covariance += self._rank_one * np.outer(self._path, self._path)
        self._covariance += (self._rank_mu * balanced * steps.T) @ steps
        self.sigma *= math.exp(min(1.0, rate / self._damping * (stride - 1)))
        self.generation += 1
        if self.generation % (1 + n // 10) == 0:
            variances, self._basis = eigh(self._covariance)
            self.lengths = np.sqrt(np.maximum(variances, variances[-1] / WORST_CONDITION))
        self.sigma = min(self.sigma, WIDEST_SIGMA / self.lengths[-1])


class Evolution:
    """A step is a generation. Each run has twice the population of the last."""

    def __init__(self, search: Search) -> None:
        self._search, self._runs = search, 0
        self._strategy: Strategy | None = None
        self._scales, self._restarts = search.scales, 0
        self._bests: list[float] = []
        self._descended_at = 0

    def step(self) -> Steps[None]:
        search, space = self._search, self._search.space
        strategy = self._strategy or self._begin()
        samples = strategy.sample(search.rng)
        points = space.reflect(samples * self._scales)
        values, gradients = yield points, VALUE
        order = np.argsort(values, kind="stable")
        strategy.update(points[order] / self._scales)

        best, value = order[0], float(values[order[0]])
        self._bests.append(float(values[order[len(order) // 4]]))
        memory = 20 + 30 * space.n // strategy.size
        recent = self._bests[-memory:]
        is_over = (
            not strategy.sigma * strategy.lengths[-1] > NARROWEST_SIGMA
            or search.minima.is_same(value, values[order[-1]])
            or (
                len(self._bests) > 3 * memory
                and not np.median(recent) < np.median(self._bests[-3 * memory : -2 * memory])
            )
        )
        # A run from before the last restart would lead the new one back.
        rival = search.record if self._restarts == search.restarts else search.best
        width = strategy.sigma * math.exp(np.log(strategy.lengths).mean())
        known = value, None if gradients is None else gradients[best]
        length = max(strategy.sigma * float(strategy.lengths[0]), NARROWEST_SIGMA)
        if search.minima.is_lower(value, rival.standing):
            yield from search.descend(points[best], length, known=known)
        elif rival is search.record and width < self._landed_at / 2.0:
            self._landed_at = width
            found = yield from search.descend(
                strategy.mean * self._scales, length, search.is_hopeless
            )
            is_over |= abs(found.value - self._landed) < 0.01 * (
                self._bests[-1] - found.value
            )
            self._landed = found.value
        if is_over:
            self._strategy = None
        gap = self._bests[-1] - search.best.standing
        if gap < self._gap / 2:
            self._gap = gap
            return 0.5 * (strategy.generation > 1)
        return None

    def _begin(self) -> Strategy:
        search, n = self._search, self._search.space.n
        size = int(2.0 * (4 + 3 * math.log(n))) << min(self._runs, MOST_DOUBLINGS)
        self._runs, self._scales, self._restarts = self._runs + 1, search.scales, search.restarts
        self._bests = []
        self._landed_at, self._landed, self._gap = FIRST_SIGMA, math.inf, math.inf
        self._strategy = Strategy(search.record.x / self._scales, FIRST_SIGMA, size)
        return self._strategy

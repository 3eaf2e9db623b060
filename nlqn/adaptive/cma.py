"""CMA-ES, with the formulas and constants of Hansen's tutorial (arXiv:1604.00772)."""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.fit import eigh
from nlqn.inputs.space import Array

WIDEST_SIGMA, WORST_CONDITION = 1.0, 1e14


class Strategy:
    """One run with active updates, in units of the scales."""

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

    @property
    def width(self) -> float:
        return self.sigma * math.exp(np.log(self.lengths).mean())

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

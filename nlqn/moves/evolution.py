"""The move for ripples within ripples, where gradients lead nowhere: CMA-ES, on values alone.

It follows Hansen's tutorial (arXiv:1604.00772), without the rank-one update. A generation samples

    xᵢ = m + σ yᵢ,    yᵢ = C^½ zᵢ,    zᵢ ~ N(0, I),

and sorts the samples by their values. The better half gets positive weights wᵢ that sum to 1, and
the worse half negative ones vᵢ. With μ = 1 / Σ wᵢ², the mean, the covariance, the path and the step
size become

    m ← m + σ Σ wᵢ yᵢ
    C ← (1 − c_μ (1 + Σ vᵢ)) C + c_μ Σ (wᵢ + vᵢ n / ‖zᵢ‖²) yᵢ yᵢᵀ
    p ← (1 − c_σ) p + √(c_σ (2 − c_σ) μ) Σ wᵢ zᵢ
    σ ← σ exp(c_σ / d_σ · (‖p‖ / E‖N(0, I)‖ − 1)).

The rates c_μ and c_σ and the damping d_σ are those of the tutorial's Table 1.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.linalg import eigh
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.moves import tuning
from nlqn.search.descent import Descent, Start
from nlqn.search.move import Move, View, start_at

MOST_VARIABLES, MOST_DOUBLINGS = 100, 5  # Limits of size.
# These are set by judgement. σ begins at SIGMA. A descent starts once the steps have shrunk by
# SHRINK, or after GENERATIONS. After TRIES descents in vain, CMA-ES begins anew.
SIGMA, SHRINK, GENERATIONS, TRIES = 0.4, 4.0, 30, 2


class Cma:
    """CMA-ES by Hansen's tutorial (arXiv:1604.00772, Table 1), without the rank-one update."""

    def __init__(self, n: int, size: int) -> None:
        self.size, self.sigma, self.mean = size, SIGMA, np.zeros(n)
        self.root, self.covariance, self._path = np.eye(n), np.eye(n), np.zeros(n)
        ranks = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        self._weights = ranks.clip(0) / ranks.clip(0).sum()
        self._mu = mu = 1 / (self._weights @ self._weights)
        self._c_mu = c_mu = min(1, 2 * (mu - 1.75 + 1 / mu) / ((n + 2) ** 2 + mu))
        most = min(1, (1 - c_mu) / (n * c_mu))  # It keeps the covariance positive definite.
        self._negative_weights = -most * ranks.clip(None, 0) / ranks.clip(None, 0).sum()

    def update(self, z: Array) -> None:
        """Learn from the normal vectors z of one generation, sorted by their samples' values."""
        n, y, mu = len(self.mean), z @ self.root, self._mu
        self.mean = self.mean + self.sigma * self._weights @ y
        weights = self._weights + self._negative_weights * n / np.vecdot(z, z)
        self.covariance *= 1 - self._c_mu * (1 + self._negative_weights.sum())
        self.covariance += self._c_mu * (y.T * weights) @ y
        variances, axes = eigh(self.covariance)
        self.root = axes * np.sqrt(variances.clip(1e-14 * variances[-1])) @ axes.T
        rate = (mu + 2) / (n + mu + 5)
        damping = 1 + rate + 2 * max(0, math.sqrt((mu - 1) / (n + 1)) - 1)
        self._path += math.sqrt(rate * (2 - rate) * mu) * self._weights @ z - rate * self._path
        self.sigma *= math.exp(rate / damping * (dnrm2(self._path) / expected_norm(n) - 1))


def expected_norm(n: int) -> float:
    """Return E‖N(0, I)‖ in n dimensions, which is the mean of the chi distribution."""
    return math.sqrt(2) * math.exp(math.lgamma((n + 1) / 2) - math.lgamma(n / 2))


class Evolution(Move):
    """CMA-ES from the incumbent, with twice the population each time (Auger and Hansen, 2005)."""

    is_serial = True  # A turn is a generation, and some end with a descent from the lowest sample.

    def __init__(self, is_rugged: Callable[[], bool]) -> None:
        self._is_rugged, self._runs, self._tries = is_rugged, 0, 0
        # The steps' length at the last descent, and the generations since.
        self._length, self._generations = math.inf, 0

    def is_idle(self) -> bool:
        return self._tries <= 0 and not self._is_rugged()

    def propose(self, view: View) -> Steps[Start | None]:
        n = view.space.n
        if self._tries <= 0:
            size = int(tuning.POPULATION * (4 + 3 * math.log(n)))
            self._cma = Cma(n, size * 2 ** min(self._runs, MOST_DOUBLINGS))
            self._origin, self._length = view, self._cma.sigma * math.sqrt(n)
            self._tries, self.staleness, self._runs = TRIES, self._runs + 1, self._runs + 1
        cma, x, scales = self._cma, self._origin.x, self._origin.scales
        z = view.rng.standard_normal((cma.size, n))
        points = view.space.reflect(x + (cma.mean + cma.sigma * z @ cma.root) * scales)
        values, gradients = yield points, VALUE
        cma.update(z[values.argsort()])
        self.is_promising |= view.is_lower(values.min(), view.value)
        length = cma.sigma * math.sqrt(cma.covariance.trace())
        self._generations += 1
        is_stuck = self._generations > GENERATIONS * math.sqrt(1 + n * n / cma.size)
        if values.min() == values.max() or not length < 10 * math.sqrt(n):
            self._tries = 0  # All values are equal, or the steps have grown out of bounds.
        elif length > self._length / SHRINK and not is_stuck:
            return None
        self._length, self._generations = length, 0
        return start_at(points, values, gradients, length)

    def learn(self, view: View, start: Start, end: Descent) -> None:
        self.is_promising = view.is_lower(end.value, view.value) and self._tries > 0
        self._tries = TRIES if self.is_promising else self._tries - 1

"""The scales under noise, where a few values cannot show a curvature."""

import numpy as np

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.noisy.oracle import NoisyOracle
from nlqn.search.scales import Scales

# Standard deviations, by which f should change over a scale. Differences span only a part of one.
VISIBLE, VISIBLE_TO_DIFFERENCES = 5.0, 20.0
ROUNDS, POINTS = 5, 2


class NoisyScales(Scales):
    _oracle: NoisyOracle

    def widen(self, x: Array, rng: np.random.Generator) -> Steps[None]:
        """A start's size may be small by chance. Widen it until it matters, up to 1."""
        oracle = self._oracle
        self._take(self.now)
        visible = oracle.noise * (VISIBLE_TO_DIFFERENCES if oracle.is_costly else VISIBLE)
        widest = max(float(self.now.max()), 1.0)
        for _ in range(ROUNDS):
            if (self._hints.sure | self.boxed).all():
                return
            offsets = rng.uniform(-0.5, 0.5, (POINTS, len(x))) * self.now
            gradients = yield from oracle.gradients(oracle.space.reflect(x + offsets))
            slopes = np.hypot.reduce(np.nan_to_num(gradients, posinf=0, neginf=0)) / POINTS**0.5
            change = max(np.quantile(slopes * self.now, 0.75), visible)
            before, lengths = self.now, np.where(slopes > 0, change / slopes, 0)
            self._take(np.clip(lengths, before, widest))
            if np.median(self.now / before) < 1.3:
                return

    def reach(self, x: Array) -> None:
        """Widen to the way that a record has come."""
        self._take(np.maximum(self.now, np.abs(x - self._hints.space.start)))

    def _take(self, scales: Array) -> None:
        self.first = np.where(self._hints.sure, self.first, scales)
        self.keep_hints()
        self._oracle.scales = self.now

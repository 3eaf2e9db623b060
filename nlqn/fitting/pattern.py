"""A few numbers about a vector of residuals, which a checkpoint can afford to keep."""

import math
from functools import lru_cache

import numpy as np

from nlqn.core.space import Array

FEWEST_TO_JUDGE = 20
SKETCH_SIZE = 16


def looks_like_noise(residuals: Array) -> bool:
    """Say whether neighbours are uncorrelated within three standard errors, and none stands out."""
    m, squares = len(residuals), float(residuals @ residuals)
    if m < FEWEST_TO_JUDGE or abs(residuals[1:] @ residuals[:-1]) > 3 * squares / math.sqrt(m):
        return False
    # The largest of m squared normal numbers is about 2 ln m.
    return bool(np.abs(residuals).max() ** 2 <= (2 * math.log(m) + 6) * squares / m)


def sketch(residuals: Array) -> Array:
    """Return sums with scrambled signs, which keep distances roughly (Charikar et al., 2002)."""
    bins, signs = _scrambling(len(residuals))
    return np.bincount(bins, signs * residuals, SKETCH_SIZE).astype(float, copy=False)


@lru_cache(maxsize=1)
def _scrambling(m: int) -> tuple[np.ndarray, np.ndarray]:
    """It is the same in every run, so that a checkpoint's sketches stay comparable."""
    signs = np.random.default_rng(0).choice(np.array([-1, 1], dtype=np.int8), m)
    return np.arange(m) % SKETCH_SIZE, signs

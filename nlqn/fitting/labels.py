"""Puts like terms back in the order of their guesses, after a scan has moved one past another."""

from collections.abc import Iterator

import numpy as np

from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array, Space
from nlqn.fitting.linear import LinearModel
from nlqn.search.descent import ROUNDING_FLOOR

LONGEST_TERM, MOST_TERMS, MOST_TRIES, MOST_PARAMETERS = 5, 6, 12, 100  # Limits of size.


def reordered(space: Space, fit: LinearModel, scales: Array) -> Steps[Array]:
    """Swap terms for as long as that keeps the cost and brings their order nearer to the guess."""
    x, guess, is_linear, n = fit.x, space.start, fit.is_linear, len(fit.x)
    swaps = np.array([range(n), *(s for s in _swaps(n) if (is_linear[s] == is_linear).all())])
    for _ in range(n):
        # Two values are out of order if they and their guesses differ in opposite ways.
        disorder = (x[swaps] - x) / scales * (guess - guess[swaps]) / scales[swaps] @ ~is_linear
        is_better = (disorder > 0) & (space.clip(x[swaps]) == x[swaps]).all(axis=1)
        for point in x[swaps[is_better][(-disorder[is_better]).argsort()][:MOST_TRIES]]:
            if (yield point, VALUE)[0] <= (1 + ROUNDING_FLOOR) * fit.cost:
                x = point
                break
        else:
            break
    return x


def _swaps(n: int) -> Iterator[np.ndarray]:
    """Yield permutations for parameters by term, as a₁ k₁ a₂ k₂, and by role, as a₁ a₂ k₁ k₂."""
    for size in range(2, LONGEST_TERM + 1 if n <= MOST_PARAMETERS else 0):
        by_term = [(1, shift) for shift in range(size, n, size)]
        by_role = [
            (terms, shift) for terms in range(2, MOST_TERMS + 1) for shift in range(1, terms)
        ]
        for stride, shift in by_term + by_role:
            for first in range(n - stride * (size - 1) - shift):
                swap, term = np.arange(n), first + stride * np.arange(size)
                swap[term], swap[term + shift] = term + shift, term
                yield swap

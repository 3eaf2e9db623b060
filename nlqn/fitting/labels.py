"""Puts like terms back in the order of their guesses, after a scan has moved one past another."""

import numpy as np

from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array, Space
from nlqn.fitting.linear import LinearModel
from nlqn.search.descent import ROUNDING_FLOOR

LONGEST_TERM, MOST_TRIES, MOST_PARAMETERS = 5, 12, 100  # Limits of size.


def reordered(space: Space, fit: LinearModel, scales: Array) -> Steps[Array]:
    """Swap runs of parameters for as long as that keeps the cost and leads nearer to the guess."""
    x, n, is_linear = fit.x, len(fit.x), fit.is_linear
    swaps = [
        np.r_[:i, j : j + size, i + size : j, i : i + size, j + size : n]
        for size in range(2, LONGEST_TERM + 1 if n <= MOST_PARAMETERS else 0)
        for i in range(n)
        for j in range(i + size, n - size + 1, size)
        if (is_linear[i : i + size] == is_linear[j : j + size]).all()
    ]
    while True:
        points = np.array([x, *(x[swap] for swap in swaps)])
        distances = np.square((points - space.start) / scales)[:, ~is_linear].sum(axis=1)
        is_nearer = (distances < distances[0]) & (space.clip(points) == points).all(axis=1)
        for point in points[is_nearer][distances[is_nearer].argsort()][:MOST_TRIES]:
            if (yield point, VALUE)[0] <= (1 + ROUNDING_FLOOR) * fit.cost:
                x = point
                break
        else:
            return x

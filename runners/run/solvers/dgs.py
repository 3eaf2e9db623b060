"""Directional Gaussian smoothing (Zhang, Tran, Lu and Zhang, arXiv:2002.03001).

The method uses values alone. In place of schedules tuned for each problem, a line search sets the
step, and the step sets the smoothing radius: the idea of the follow-up method, AdaDGS.
"""

import numpy as np

from problems.base import Array, random_rotation
from runners.run.counter import Counted
from runners.run.instance import Start

SHORTEST_STEP = 1e-3  # In units of the smoothing radius.


def smoothed_gradient(
    counter: Counted, start: Start, x: Array, radius: float, directions: Array, nodes: int
) -> Array:
    """Differentiate f, smoothed along each row of `directions`, by Gauss-Hermite quadrature."""
    roots, weights = np.polynomial.hermite.hermgauss(nodes)
    useful = np.abs(roots) > 1e-12  # The middle node adds nothing to a derivative.
    offsets, weights = np.sqrt(2) * roots[useful], weights[useful]
    points = x + radius * offsets[:, None, None] * directions
    values = counter.values(start.inside(points.reshape(-1, len(x)))).reshape(len(offsets), -1)
    slopes = (weights * offsets) @ values / (np.sqrt(np.pi) * radius)
    return np.where(np.isfinite(slopes), slopes, 0) @ directions


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    nodes: int,
    line_points: int,
    radius: float,
    stall: float,
    patience: int,
) -> str:
    x, n = start.x0, len(start.x0)
    value, directions, stalls = counter.value(x), np.eye(n), 0
    first_radius = radius = radius * start.sigma0
    diagonal = float(np.linalg.norm(start.box[1] - start.box[0]))
    while True:
        gradient = smoothed_gradient(counter, start, x, radius, directions, nodes)
        lengths = np.geomspace(SHORTEST_STEP * radius, diagonal, line_points)
        line = start.inside(x - lengths[:, None] * gradient / (np.linalg.norm(gradient) or 1))
        values = np.nan_to_num(counter.values(line), nan=np.inf)
        best = values.argmin()
        stalls = 0 if value - values[best] > stall * abs(value) else stalls + 1
        step = 0.0
        if not values[best] >= value:
            x, value, step = line[best], values[best], lengths[best]
        radius = (radius + step) / 2
        if stalls:
            directions = random_rotation(n, rng)
        if stalls >= patience:
            radius, stalls = first_radius, 0

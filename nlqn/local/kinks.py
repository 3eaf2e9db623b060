"""Tells whether a descent that stalled has done so at a minimum."""

import math

import numpy as np
from scipy.linalg.blas import dnrm2
from scipy.optimize import nnls

from nlqn.driver.steps import Steps
from nlqn.inputs.space import Array
from nlqn.local.descent import Descent
from nlqn.local.oracle import Oracle

REACH = 1e-6  # In units of the scales.
MOST_GRADIENTS = 200
STILL_DOWN = 0.9


def is_stationary(descent: Descent, oracle: Oracle, scales: Array, flat: float) -> Steps[bool]:
    """Say whether some mean of the slopes next to x is below `flat` (after Wolfe, 1975).

    Under noise, the slope at x is enough. At a kink, each further one is taken in the direction
    that those so far leave open. Differences cannot see the sides of a kink.
    """
    gradient, slopes, way = descent.gradient, [], np.zeros(len(scales))
    while gradient is not None and np.isfinite(gradient).all():
        slopes.append(descent.unheld(gradient) * scales)
        if slopes[-1] @ way > STILL_DOWN * way @ way:
            break
        way = _shortest_mean(np.array(slopes))
        if np.abs(way).max() <= flat:
            return True
        if not oracle.is_exact or len(slopes) >= min(3 * len(scales) + 10, MOST_GRADIENTS):
            break
        point = oracle.space.clip(descent.x - REACH * scales * way / dnrm2(way))
        gradient = (yield from oracle.gradients(point[None]))[0]
    return False


def _shortest_mean(slopes: Array) -> Array:
    """Return the point of the rows' convex hull that is nearest to 0."""
    size = float(np.abs(slopes).max())
    if not 0 < size < math.inf:
        return slopes[0]
    system = np.vstack((slopes.T / size, np.ones(len(slopes))))
    try:
        weights = nnls(system, np.append(np.zeros(slopes.shape[1]), 1))[0]
    except RuntimeError:
        return slopes[0]
    return weights @ slopes / weights.sum()

"""From a model of the trend to the start of a descent."""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.moves import tuning
from nlqn.moves.trend.model import Model
from nlqn.search.descent import Start
from nlqn.search.move import View, start_at


def step_along(view: View, model: Model) -> Steps[Array]:
    """Take the model's step, unless another length is lower by more than the ripple."""
    frame, length = model.pairs.frame, dnrm2(model.newton)
    if not 0 < length < math.inf:
        return frame.centre
    # Beyond the samples, only a model that stands clear of its noise is believed.
    ladder = math.sqrt(view.space.n) * 2.0 ** np.arange(-5, 4 if model.is_significant() else 1)
    lengths = frame.sigma * np.append(min(length, 4 * ladder[-1]), ladder)
    points = view.space.clip(frame.centre + np.outer(lengths, model.newton / length * frame.scales))
    if view.project:  # The nearest feasible point, as the model's Hessian measures.
        return view.project(points[0], hessian=model.hessian)
    values, _ = yield points, VALUE
    values[0] -= 3 * model.ripple * model.pairs.unit
    return points[values.argmin()] if values.min() < math.inf else frame.centre


def scan(view: View, start: Start, reach: float) -> Steps[Start]:
    """Zoom in on the lowest point of the line along the local gradient, across basins."""
    (value,), (gradient,) = yield from view.oracle.values_and_gradients(start.x[None])
    start = Start(start.x, start.length, float(value), gradient)
    if 0 < (norm := dnrm2(gradient * view.scales)) < math.inf:
        lengths = np.linspace(-reach, reach, tuning.SCAN_POINTS)
        line = np.outer(lengths, gradient * view.scales / norm)
        for level in range(tuning.SCAN_LEVELS):
            points = view.space.clip(start.x + line * view.scales / 2**level)
            values, gradients = yield points, VALUE
            if values.min() < start.value:
                start = start_at(points, values, gradients, start.length)
    return start

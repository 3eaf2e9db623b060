"""Quasi-Newton steps on gradients alone, which save a value each where f is smooth."""

import math

from scipy.linalg.blas import dnrm2

from nlqn.driver.steps import GRADIENT, Steps
from nlqn.inputs.space import Array, Space
from nlqn.local.metric import Metric

# The slope at a step's end, in units of the gain: Hager and Zhang's approximate Wolfe conditions.
TOO_FAR, TOO_SHORT = 0.8, -0.9
GAIN_DROP = 1e-3  # Progress this great is worth a value.
STEP_GROWTH = 3.0
WALL = 1000.0  # Beyond this slope, the curvature says nothing of the way there.


def glide(
    space: Space, metric: Metric, x: Array, gradient: Array, step: Array, count: int, last: float
) -> Steps[tuple[Array, Array, float]]:
    """Return where up to `count` steps end, the gradient there, and the fall that slopes imply.

    `last` is the length of the step before, in units of the metric's scales.
    """
    fall, least_gain = 0.0, -GAIN_DROP * float(gradient.dot(step))
    for _ in range(count):
        if (length := dnrm2(step / metric.scales)) > STEP_GROWTH * last:
            step, length = step * (STEP_GROWTH * last / length), STEP_GROWTH * last
        point = space.clip(x + step) if space.bounded else x + step
        taken = point - x
        if not (gain := -float(gradient.dot(taken))) > 0:
            break
        reached = (yield point, GRADIENT)[1]
        slope = float(reached.dot(taken)) / gain
        if not -math.inf < slope < WALL:
            break
        metric.update(taken, reached - gradient)
        if slope < TOO_FAR:
            x, gradient, last = point, reached, max(length, last / 2)
            fall += gain * (1 - slope) / 2
        if slope < TOO_SHORT:
            break
        step = metric.bounded_step(space, x, gradient) if space.bounded else metric.step(gradient)
        if not -float(gradient.dot(step)) > least_gain:
            break
    return x, gradient, fall

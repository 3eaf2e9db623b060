"""Local descent by projected L-BFGS.

SciPy's L-BFGS-B would do, but it cannot step round NaN or give up on a hopeless start, and its
overhead is several times this method's whole time for an evaluation.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy.linalg.blas import dnrm2

from nlqn.adaptive.lbfgs import InverseHessian
from nlqn.objective import Objective
from nlqn.space import Array

ARMIJO, WOLFE = 1e-4, 0.9
EXTENSION = 3.0
LINE_TRIALS = 20
VALUE_RESOLUTION = 1e-14
BASE_ITERATIONS, ITERATIONS_PER_VARIABLE, MAX_ITERATIONS = 200, 20, 3000


class Point(NamedTuple):
    x: Array
    value: float


Enough = Callable[[Array, float, float], bool]  # Given x, its value and the predicted gain.


def polish(
    objective: Objective, x: Array, length: float, tol: float, enough: Enough | None = None
) -> Point:
    """Descend from x, with a first step of `length`, until converged or `enough` says so."""
    space = objective.space
    value = objective.value(x)
    if value == math.inf:
        return Point(x, value)
    gradient = objective.gradient(x, value)
    inverse = InverseHessian(space.n)
    for _ in range(min(BASE_ITERATIONS + ITERATIONS_PER_VARIABLE * space.n, MAX_ITERATIONS)):
        free = ~space.blocked(x, gradient) if space.bounded else None
        slope = gradient if free is None else gradient * free
        if inverse.count:
            direction = inverse.descent(slope)
            if free is not None:
                direction *= free
        else:
            direction = slope / -dnrm2(slope) * length
        gain, length = -float(slope.dot(direction)), dnrm2(direction)
        if not (VALUE_RESOLUTION * abs(value) < gain < math.inf and tol < length < space.horizon):
            break
        if enough and inverse.count > 1 and enough(x, value, gain):
            break
        found = _line_search(objective, Point(x, value), direction, gain, length)
        if found is None:
            if not (space.bounded and inverse.count):
                break
            inverse = InverseHessian(space.n)  # The projection can spoil a quasi-Newton step.
            continue
        following, value, following_gradient = found
        step, change = following - x, following_gradient - gradient
        inverse.update(step, change if free is None else change * free)
        x, gradient = following, following_gradient
        if not inverse.count:
            length = dnrm2(step)
    return Point(x, value)


def _line_search(
    objective: Objective, start: Point, direction: Array, gain: float, length: float
) -> tuple[Array, float, Array] | None:
    """Look for a weak Wolfe point. Only a point that is low enough gets its gradient."""
    space = objective.space
    low, high, size = 0.0, space.horizon / length, 1.0
    found, lowest = None, start.value
    for _ in range(LINE_TRIALS):
        x = start.x + (direction if size == 1 else size * direction)
        if space.bounded:
            x = space.clip(x)
        value = objective.value(x)
        if value < lowest and (space.bounded or value <= start.value - ARMIJO * size * gain):
            gradient = objective.gradient(x, value)
            slope = float(gradient.dot(direction))
            if math.isfinite(slope):
                found, lowest, low = (x, value, gradient), value, size
                if slope >= -WOLFE * gain:
                    break
                size = min(EXTENSION * size, (size + high) / 2)
                continue
        if low or size * gain < VALUE_RESOLUTION * abs(start.value):
            break
        # The minimum of the parabola through both values and the first slope.
        excess = value - start.value + size * gain
        high = size
        size *= min(max(size * gain / (2 * excess), 0.1), 0.5) if excess > 0 else 0.5
    return found

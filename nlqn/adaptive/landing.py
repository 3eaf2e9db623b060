"""From a model of the trend to a local minimum."""

import math

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.model import Frame, Model
from nlqn.adaptive.search import Search
from nlqn.driver.steps import VALUE, Steps
from nlqn.inputs.space import Array

LADDER = 2.0 ** np.arange(-5, 4)  # Step lengths, in sampling radii.
NEAR_RUNGS = 7
SCAN, SCAN_LEVELS, SCAN_ZOOM = np.linspace(-1, 1, 12)[:, None], 9, 2.0
MODEL_STEPS = 8
ERROR_FACTORS = np.geomspace(1, 30, 24)[:, None]  # The model knows only a part of its error.


def step_along(search: Search, frame: Frame, model: Model) -> Steps[Array]:
    """Take the model's step, unless another length is lower by more than the ripple."""
    length, radius = dnrm2(model.step), frame.sigma * math.sqrt(len(model.step))
    if length == 0:
        return frame.centre
    # Beyond the samples, only a model that stands clear of its noise is believed.
    ladder = LADDER if model.is_significant() else LADDER[: NEAR_RUNGS - 1]
    lengths = np.append(min(length, 4 * ladder[-1] * radius), ladder * radius)
    if search.constraints is not None:
        return _constrained_minimum(search, frame, model, lengths[0] / length)
    points = search.space.clip(
        frame.centre + lengths[:, None] * (model.step / length * frame.scales)
    )
    values, _ = yield points, VALUE
    values[0] -= 2 * model.ripple
    return points[values.argmin()] if values.min() < math.inf else frame.centre


def _constrained_minimum(search: Search, frame: Frame, model: Model, share: float) -> Array:
    """Return the feasible point nearest to the model's minimum, as its Hessian measures."""
    region, n = search.region(), len(model.step)
    goal = frame.centre + share * model.step * frame.scales
    hessian = np.eye(n) if model.hessian is None else model.hessian
    x, values = region.project(search.space.clip(goal), hessian=hessian)

    def distance(point: Array) -> float:
        offset = (point - goal) / region.scales
        return float(offset @ hessian @ offset)

    for _ in range(MODEL_STEPS):
        slope = hessian @ ((x - goal) / region.scales)
        if (
            solution := region.solve(x, values, region.linearize(x, values), hessian, slope)
        ) is None:
            break
        for size in (1, 0.3, 0.1):
            trial, reached = region.project(
                search.space.clip(x + size * solution[0] * region.scales)
            )
            if distance(trial) < 0.999 * distance(x):
                x, values = trial, reached
                break
        else:
            break
    return x


def land(search: Search, x: Array, sigma: float, length: float) -> Steps[float]:
    """Scan within σ of x, descend with a first step of `length`, and return the value reached."""
    known = None
    if sigma and "scan" not in search.without and search.constraints is None:
        x, known = yield from _scan(search, x, sigma * math.sqrt(len(x)))
    descent = yield from search.descend(x, length, search.is_hopeless, known)
    return descent.standing


def land_within_error(search: Search, model: Model, scales: Array) -> Steps[None]:
    """Hop from the record by the model's own error, which lies mostly along its soft axes."""
    assert model.hessian is not None
    noise = search.rng.standard_normal((len(ERROR_FACTORS), len(scales))) * ERROR_FACTORS
    offsets = np.linalg.solve(model.hessian, noise.T).T * model.hessian.diagonal().mean()
    for offset in offsets * model.error * scales:
        point = search.space.clip(search.record.x + offset)
        yield from search.descend(point, model.error, search.is_hopeless)


def _scan(
    search: Search, x: Array, reach: float
) -> Steps[tuple[Array, tuple[float, Array | None]]]:
    """Zoom in on the lowest point of the line along the local gradient, across basins."""
    value, gradient = yield x, VALUE
    if value == math.inf:
        return x, (value, gradient)
    if gradient is None:
        gradient = yield from search.oracle.gradient(x, value)
    if 0 < (norm := dnrm2(gradient * search.scales)) < math.inf:
        line = SCAN * (gradient * search.scales / norm * reach * search.scales)
        for level in range(SCAN_LEVELS):
            points = search.space.clip(x + line / SCAN_ZOOM**level)
            values, gradients = yield points, VALUE
            if values[best := values.argmin()] < value:
                x, value = points[best], float(values[best])
                gradient = None if gradients is None else gradients[best]
    return x, (value, gradient)

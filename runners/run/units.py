"""A counted problem in other units. The counter, and so the trace, keeps the problem's own."""

from dataclasses import dataclass, replace

import numpy as np

from problems.base import Array
from problems.constraints import substituted
from runners.run.counter import Counted
from runners.run.instance import Start

# Between 0 and the box, in sides. So an awkward variable is positive and spans about a factor of
# ten, as a physical parameter often does.
AWKWARD_MARGIN = 0.1


@dataclass
class Rescaled:
    """The function of z, where x = origin + step · z, with its values in units of `unit`."""

    counter: Counted
    own_start: Start
    origin: Array
    step: Array
    unit: float = 1.0

    def __post_init__(self) -> None:
        own = self.own_start
        self.start = replace(
            own,
            x0=self._outward(own.x0),
            stated_sigma0=None,
            box=self._outward(own.box),
            bounds=None if own.bounds is None else self._outward(own.bounds),
        )
        self.ctol = self.counter.ctol
        self.constraints = tuple(
            substituted(each, self._inward, self.step) for each in self.counter.constraints
        )

    def value(self, x: Array) -> float:
        return self.counter.value(self._inward(x)) / self.unit

    def gradient(self, x: Array) -> Array:
        return self.counter.gradient(self._inward(x)) * self.step / self.unit

    def values(self, points: Array) -> Array:
        return self.counter.values(self._inward(points)) / self.unit

    def gradients(self, points: Array) -> Array:
        return self.counter.gradients(self._inward(points)) * self.step / self.unit

    def residuals(self, x: Array) -> Array:
        return self.counter.residuals(self._inward(x)) / self.unit**0.5

    def jacobian(self, x: Array) -> Array:
        return self.counter.jacobian(self._inward(x)) * self.step / self.unit**0.5

    def recommend(self, x: Array) -> None:
        self.counter.recommend(self._inward(x))

    def _outward(self, x: Array) -> Array:
        return (x - self.origin) / self.step

    def _inward(self, z: Array) -> Array:
        x, bounds, own = self.origin + self.step * z, self.start.bounds, self.own_start.bounds
        if bounds is None or own is None:
            return x
        # Rounding must not carry a point over a bound.
        return np.where((bounds[0] <= z) & (z <= bounds[1]), x.clip(own[0], own[1]), x)


def in_box_units(counter: Counted, start: Start, width: float) -> Rescaled:
    """Each side of the start box is `width` long. The origin is x₀, which so stays exact."""
    return Rescaled(counter, start, start.x0, _sides(start) / width)


def in_awkward_units(
    counter: Counted, start: Start, decades: float, rng: np.random.Generator
) -> Rescaled:
    """Draw the unit of each variable, and that of the value, from 10^±decades."""
    unit, *sizes = 10 ** rng.uniform(-decades, decades, len(start.x0) + 1)
    sides = _sides(start)
    return Rescaled(counter, start, start.box[0] - AWKWARD_MARGIN * sides, sides / sizes, unit)


def _sides(start: Start) -> Array:
    """A fixed variable keeps its unit."""
    return np.where(start.box[0] < start.box[1], start.box[1] - start.box[0], 1.0)

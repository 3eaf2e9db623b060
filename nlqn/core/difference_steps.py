"""Gradients by differences, with steps that follow each variable's length and the noise."""

import math
from dataclasses import dataclass

import numpy as np

from nlqn.core.differences import COMPLEX_STEP, parabola, two_sides
from nlqn.core.requests import IMAGINARY, Steps
from nlqn.core.space import EPS, Array, Space
from nlqn.smooth.probes import Profile, values_along_axes

LONGEST_STEP = 1e-2  # In units of a variable's scale.


@dataclass(frozen=True)
class Differences:
    anchor: Array  # Where the rest was measured.
    lengths: Array  # Over these, f changes by its own size.
    noise: float = EPS  # Relative to that size.
    central: bool = False
    is_short: bool = False  # Whether central steps are only as long as forward ones.

    @classmethod
    def measured(
        cls, x: Array, profile: Profile, noise: float, scales: Array, central: bool
    ) -> "Differences":
        relative = max(noise / profile.level, EPS) if profile.level else EPS
        lengths = np.where(np.isfinite(profile.lengths), profile.lengths, scales)
        longest = LONGEST_STEP * scales / relative ** (1 / 3)
        return cls(x, np.minimum(lengths, longest), relative, central)

    def steps(self, x: Array) -> Array:
        """These balance truncation against noise (Gill, Murray and Wright, 1981, Section 8.6)."""
        fraction = (
            self.noise ** (1 / 3) if self.central and not self.is_short else math.sqrt(self.noise)
        )
        # A variable that has gone far has shown a longer scale than the measured one.
        lengths = np.maximum(self.lengths, 0.1 * np.abs(x - self.anchor))
        return np.maximum(fraction * lengths, 8 * np.spacing(np.abs(x)))

    def gradient(self, space: Space, x: Array, value: float) -> Steps[Array]:
        axes = np.arange(space.n)
        sides = np.array(two_sides(space, x, self.steps(x), 1.0))
        changes = np.full(sides.shape, np.nan)
        if self.central:
            values = yield from values_along_axes(x, np.tile(axes, 2), sides.ravel())
            changes = values.reshape(2, -1) - value
        else:
            changes[0] = (yield from values_along_axes(x, axes, sides[0])) - value
            lost = np.flatnonzero(changes[0] == np.inf)  # Past the edge of f's domain.
            changes[1, lost] = (yield from values_along_axes(x, lost, sides[1, lost])) - value
        return parabola(sides - x, changes)[0]

    def complex_gradient(self, x: Array) -> Steps[Array]:
        steps = COMPLEX_STEP * self.lengths
        return (
            yield from values_along_axes(x, np.arange(len(x)), x + 1j * steps, IMAGINARY)
        ) / steps

"""A constraint's Jacobian by differences, with steps that suit its precision."""

from dataclasses import dataclass

import numpy as np

from nlqn.constrained.calls import Caller, excess
from nlqn.constrained.precision import Precision
from nlqn.core.differences import COMPLEX_STEP, complex_step, parabola, probe_axes
from nlqn.core.requests import with_values_of
from nlqn.core.space import EPS, Array, Space

COARSE = 1e-12  # With more noise than this, forward differences are too rough.
TOO_BENT, SHORTENINGS, MOST_SHORTENING = 10.0, 2, 1e-2
ERROR_MARGIN, ROUGH_ERROR, EXACT_ERROR = 30.0, 1e-6, 1e-9


@dataclass(frozen=True)
class Differentiator:
    caller: Caller
    space: Space
    precision: Precision
    wants_accuracy: bool  # As where a row may follow from the others.

    @property
    def is_central(self) -> bool:
        is_rough = self.wants_accuracy or self.precision.noise > COARSE
        return is_rough or self.caller.part.jac == "3-point"

    def error(self, jacobian: Array) -> float:
        """Return a bound on the error of the Jacobian's rows, as a fraction of their length."""
        part, noise = self.caller.part, self.precision.noise
        if not (callable(part.jac) or part.jac == "cs"):
            return max(ERROR_MARGIN * noise ** (2 / 3 if self.is_central else 1 / 2), ROUGH_ERROR)
        is_single = (jacobian.astype(np.float32) == jacobian).all()
        return ROUGH_ERROR if is_single or noise > COARSE else EXACT_ERROR

    def jacobian(self, x: Array, values: Array, scales: Array) -> Array:
        caller, part = self.caller, self.caller.part
        if callable(part.jac):
            return caller.given_jacobian(x)
        if part.relative_steps is not None:
            sizes = np.maximum(np.abs(x), np.minimum(scales, 1))
            steps = part.relative_steps[self.space.free] * sizes
        else:
            steps = COMPLEX_STEP * scales
        if part.jac == "cs":
            return with_values_of(caller.at_rows, complex_step(x, steps))
        if part.relative_steps is not None:
            return self._differences(x, values, steps)[0]

        # These balance truncation against noise (Gill, Murray and Wright, 1981, Section 8.6).
        lengths = np.maximum(self.precision.stretch * scales, 0.1 * np.abs(x - self.space.start))
        noise = np.maximum(self.precision.noise, EPS * np.abs(x) / lengths)
        fractions = noise ** (1 / 3 if self.is_central else 1 / 2)
        jacobian, bends = self._differences(x, values, steps := fractions * lengths)
        # A wide box overstates the length over which a row bends, which central probes show.
        for _ in range(SHORTENINGS):
            if not (worst := bends.max(initial=0)) > TOO_BENT * fractions.max():
                break
            steps = steps * max(fractions.max() / worst, MOST_SHORTENING)
            finer, finer_bends = self._differences(x, values, steps)
            is_better = finer_bends < bends / 2
            jacobian[is_better], bends = finer[is_better], np.where(is_better, finer_bends, 0)
        return jacobian

    def _differences(self, x: Array, values: Array, steps: Array) -> tuple[Array, Array]:
        """Return the Jacobian, and each row's second differences over its first."""
        probes = probe_axes(self.space, x, values, steps, self.is_central)
        stencil = with_values_of(self.caller.at_rows, probes)
        offsets, changes = stencil.offsets[:, None], stencil.changes()
        slopes, curvatures = (
            np.nan_to_num(a, posinf=0, neginf=0) for a in parabola(offsets, changes)
        )
        off = excess(values, self.caller.lower, self.caller.upper)
        largest = np.fmax.reduce(np.abs(changes), axis=(0, 2))
        slopes[np.fmax(largest, off) <= self.precision.floors] = 0
        first = np.hypot.reduce(slopes * offsets[0], axis=1)
        second = np.hypot.reduce(curvatures * offsets[0] ** 2 / 2, axis=1)
        return slopes, np.where(first > 0, second / first, 0)

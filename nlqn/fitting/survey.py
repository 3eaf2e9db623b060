"""Finds the parameters in which the residuals are linear, all at once.

They can be solved for (Golub and Pereyra, 1973), and their differences are exact at any step.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.core.space import EPS, Array, Mask, Space
from nlqn.fitting.jacobian import FORWARD, STRAIGHT, Differentiator, column_norms, magnitude
from nlqn.fitting.linear import Estimate
from nlqn.fitting.weak_directions import Site

# Margins over rounding, and safeguards, by judgement.
MARGIN = 10.0
CLEAR = 1e-3  # A slope is clear if its relative error is below this.
# A linear term below this share of the residuals may hide the effect of the parameters inside it.
TOO_SMALL = 1e-3
LONGEST_LEAP, MOST_LEAPS = 1e8, 6  # The factor between two steps, and their number.


@dataclass
class Secant:
    """The residuals' mean slope along one parameter, over the longest step so far."""

    slope: Array
    error: float  # The length of the slope's error.
    step: float = 0.0
    is_bent: bool = False
    is_confirmed: bool = False  # Whether it agrees with an earlier slope that was clear.

    @property
    def is_clear(self) -> bool:
        return bool(self.error < CLEAR * dnrm2(self.slope))


def surveyed(differentiator: Differentiator, site: Site, first: Estimate, eps: float) -> Estimate:
    """Return `first` with what long steps add, and set the limits of later steps.

    `eps` is the relative precision of the residuals.
    """
    jacobian, errors, (_, x, residuals) = first.jacobian, first.errors.copy(), site
    norms, sizes = column_norms(jacobian), np.where(x, np.abs(x), differentiator.scales)
    noise = MARGIN * eps * magnitude(norms, x, residuals)
    blurs = MARGIN * errors * norms
    if by_differences := differentiator.scheme in ("2-point", "3-point"):
        blurs += np.where(differentiator.is_linear, 0, noise / differentiator.first_steps(x))
    secants = [Secant(*pair) for pair in zip(jacobian.T, blurs, strict=True)]
    survey = Survey(differentiator.space, site, noise)
    survey.extend(secants, sizes)
    linear = survey.linear_together(secants, differentiator.is_linear)
    differentiator.forget_limits()
    for axis, secant in enumerate(secants):
        step = abs(secant.step)
        if axis in linear:
            differentiator.limits[:, axis] = math.inf, step
        elif secant.is_bent and secant.is_clear and step > 2 * sizes[axis]:
            differentiator.limits[0, axis] = FORWARD * step
        if by_differences and secant.is_clear and step:
            error = secant.error / dnrm2(secant.slope) / MARGIN
            jacobian[:, axis] = secant.slope
            errors[axis] = max(error, EPS if axis in linear else FORWARD)
    return Estimate(jacobian, errors)


class Survey:
    """Steps along each parameter, until its slope changes or its effect rivals the residuals."""

    def __init__(self, space: Space, site: Site, noise: float) -> None:
        """`noise` is the length of the residuals' rounding errors."""
        self._space, self._noise, (self._at, self._x, self._residuals) = space, noise, site

    def extend(self, secants: list[Secant], sizes: Array) -> None:
        for axis, secant in enumerate(secants):
            self._step(axis, secant, sizes[axis])
        length = dnrm2(self._residuals)
        for _ in range(MOST_LEAPS):
            pairs = zip(secants, self._x, strict=True)
            terms = [dnrm2(s.slope) * abs(x) for s, x in pairs if s.is_clear and not s.is_bent]
            may_be_hidden = min(terms, default=math.inf) < TOO_SMALL * length
            for axis, secant in enumerate(secants):
                change = dnrm2(secant.slope) * abs(secant.step)
                is_done = secant.is_bent or (secant.is_confirmed and change >= length / 10)
                if not is_done and (secant.is_clear or not may_be_hidden):
                    leap = length / change if LONGEST_LEAP * change > length else LONGEST_LEAP
                    self._step(axis, secant, abs(secant.step) * max(leap, 2))

    def linear_together(self, secants: list[Secant], known: Mask) -> list[int]:
        """Return parameters that are linear jointly. Of a product a·b, only a is taken.

        One that is `known` from elsewhere stays linear, though its term may have no effect here.
        """
        alone = [i for i, s in enumerate(secants) if (s.is_confirmed or known[i]) and not s.is_bent]
        if not alone or self._add_up(secants, alone):
            return alone
        together: list[int] = []
        for axis in alone:
            together += [axis] * self._add_up(secants, [*together, axis])
        return together

    def _step(self, axis: int, secant: Secant, length: float) -> None:
        """Try a longer step. It leads away from 0 if it can, as a model may need the sign."""
        space, x, point = self._space, self._x[axis], self._x.copy()
        ends = (x + math.copysign(length, x), x - math.copysign(length, x))
        ends_inside = (min(max(end, space.lower[axis]), space.upper[axis]) for end in ends)
        point[axis] = max(ends_inside, key=lambda end: min(abs(end - x), length / 2))
        if abs(step := point[axis] - x) < 1.5 * abs(secant.step):
            return
        slope = (self._at(point[None])[0] - self._residuals) / step
        error = self._noise / abs(step)
        allowed = secant.error + error + STRAIGHT * dnrm2(slope)
        if dnrm2(slope - secant.slope) <= allowed < math.inf:
            secant.is_confirmed = secant.is_clear
            secant.slope, secant.error, secant.step = slope, error, step
        else:
            secant.is_bent = True

    def _add_up(self, secants: list[Secant], axes: list[int]) -> bool:
        point = self._x.copy()
        point[axes] += [0.6 * secants[axis].step for axis in axes]
        parts = [secants[axis].slope * (point[axis] - self._x[axis]) for axis in axes]
        miss = dnrm2(self._at(point[None])[0] - self._residuals - sum(parts))
        return bool(miss <= len(axes) * self._noise + STRAIGHT * sum(map(dnrm2, parts)))

"""From residuals and Jacobians, as large as the data, to the few numbers that a search needs."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.evaluator import Evaluator
from nlqn.core.failures import WrongShape
from nlqn.core.oracle import FUNCTION
from nlqn.core.requests import GRADIENT, JACOBIAN, VALUE, Answer, size_of
from nlqn.core.space import EPS, Array
from nlqn.core.status import Status, Stop
from nlqn.fitting import tuning
from nlqn.fitting.fit_arguments import Settings
from nlqn.fitting.jacobian import Differentiator
from nlqn.fitting.linear import (
    CAREFUL,
    MINPACK_STEPS,
    SCIPY_STEPS,
    SURVEY,
    Estimate,
    LinearModel,
    count_of_numbers,
)
from nlqn.fitting.survey import surveyed
from nlqn.fitting.weak_directions import Site

TRIES = 200  # The calls in which a fit without a guess must find finite residuals, by judgement.


class Reduction:
    """Answers a fit's requests through the evaluator: with costs, and with linear models."""

    def __init__(
        self, evaluator: Evaluator, settings: Settings, differentiator: Differentiator, size: int
    ) -> None:
        self._evaluator, self._driver = evaluator, evaluator.driver
        self._budget, self._best = self._driver.budget, self._driver.best
        self.space, self._differentiator = self._driver.space, differentiator
        self.loss, self.has_guess = settings.loss, settings.has_guess
        self._tries = 1 if self.has_guess else TRIES
        self.costs_left = settings.max_nfev  # As in SciPy, differences do not count.
        self.size = size  # The number of residuals, once a call has shown it.
        # Recent residuals by their point, or None where a checkpoint gave the cost.
        self._recent: dict[bytes, Array | None] = {}
        # The residuals' precision, and the lengths of the latest Jacobian's columns.
        self._rounding, self._norms = EPS, np.zeros(self.space.n)

    def answer(self, points: Array, kind: str) -> Answer:
        if kind != VALUE:
            return None, self._linear(points, kind)
        self.costs_left -= size_of(points)
        if self.costs_left < 0:
            raise Stop(Status.BUDGET, "max_nfev was reached.")
        if len(xs := self._driver.open(points, VALUE)) < size_of(points):
            for x in self.space.to_user(np.atleast_2d(points)):
                self._remember(x, None)
        self._evaluator.call_rows(VALUE, xs, self._enter)
        return self._driver.close()

    def residuals(self, x: Array, is_paid: bool = False) -> Array:
        """Return those at one of the user's points, from memory if they are there."""
        key, is_best = x.tobytes(), (x == self._best.x).all()
        if (known := self._best.source if is_best else self._recent.get(key)) is not None:
            return known
        is_paid = is_paid or is_best or key in self._recent
        with self._evaluator.uncounted() if is_paid else contextlib.nullcontext():
            found = self._checked(x, self._call(VALUE, x))
        if is_best:
            self._best.source = found
        return found

    def restore(self, linear: LinearModel) -> None:
        """Measure a replayed model's residuals and Jacobian again, as a checkpoint lacks them."""
        if linear.jacobian is None:
            before = self._differentiator.limits, self._norms
            self._differentiator.limits, self._norms = linear.limits, linear.norms
            with self._evaluator.uncounted():
                found = self._measured(linear.x, CAREFUL if linear.is_careful else JACOBIAN)
            linear.residuals, linear.jacobian = found.residuals, found.jacobian
            self._differentiator.limits, self._norms = before

    def at_points(self, points: Array) -> Array:
        """Return the residuals of the batch that has just been evaluated, as rows."""
        return np.array([self.residuals(x, is_paid=True) for x in self.space.to_user(points)])

    def noted(self, key: Array, count: int, compute: Callable[[], Any]) -> Array:
        """Return numbers that come from residuals. A checkpoint keeps them as a Jacobian's."""
        if not (checkpoint := self._driver.checkpoint):
            return np.asarray(compute())
        key = np.append(key, [count] * (len(self._best.x) + 1))  # No point has so many entries.
        if (numbers := checkpoint.replay_jacobian(key)) is None:
            numbers = np.resize(compute(), count_of_numbers(self.space.n))
            checkpoint.append_jacobian(key, (0, 0), numbers)
        return numbers[:count]

    def _enter(self, x: Array, result: Any) -> None:
        residuals, before = self._checked(x, result), self._best.x
        if self._budget.nfev == 1:
            # The result needs residuals even if their squares overflow.
            self._best.source = residuals
        if self._budget.nfev == self._tries and self._best.value == math.inf:
            _require_finite(self._best.source)
        try:
            self._driver.enter(x[None], np.array([self.loss.cost(residuals)]), None)
        finally:  # The best point keeps its residuals even if the checkpoint's disk is full.
            if self._best.x is not before:
                self._best.source = residuals
        self._remember(x, residuals)

    def _remember(self, x: Array, residuals: Array | None) -> None:
        self._recent.pop(key := x.tobytes(), None)
        self._recent[key] = residuals
        # A Jacobian may be asked for at any sample of the last batch.
        if len(self._recent) > tuning.FIT_SAMPLES:
            del self._recent[next(iter(self._recent))]

    def _linear(self, point: Array, kind: str) -> LinearModel:
        budget, checkpoint, x = self._budget, self._driver.checkpoint, self.space.to_user(point)
        budget.require(budget.costs[kind])
        if checkpoint and (numbers := checkpoint.replay_jacobian(x)) is not None:
            self._driver.restart_clock()
            linear = LinearModel.from_numbers(point, numbers)
            self._differentiator.limits = linear.limits
        else:
            nfev, njev = budget.nfev, budget.njev
            linear = self._measured(point, kind)
            if checkpoint:
                calls = (budget.nfev - nfev, budget.njev - njev)
                checkpoint.append_jacobian(x, calls, linear.numbers())
        linear.is_careful, self._norms = kind == CAREFUL, linear.norms
        self._driver.failures.note(None, self.space.gradient_to_user(linear.gradient))
        return linear

    def _measured(self, point: Array, kind: str) -> LinearModel:
        space, differentiator = self.space, self._differentiator
        residuals = self.residuals(x := space.to_user(point))
        site = Site(self._residuals_at_rows, point, residuals)
        if differentiator.scheme == FUNCTION:
            jacobian, errors = self._given_jacobian(x)
            found = Estimate(jacobian if space.n == len(x) else jacobian[:, space.free], errors)
        elif kind == CAREFUL:
            found = differentiator.careful(site, self._norms)
        elif kind in (MINPACK_STEPS, SCIPY_STEPS):
            found = differentiator.as_scipy(site, kind == MINPACK_STEPS)
        else:
            found = differentiator.quick(site)
        if kind == SURVEY:
            before, found = self._budget.nfev, surveyed(differentiator, site, found, self._rounding)
            self.costs_left -= (self._budget.nfev - before) * (differentiator.scheme == FUNCTION)
        if differentiator.scheme != FUNCTION:
            jacobian = found.jacobian
            if space.n < len(x):
                jacobian = np.full((self.size, len(x)), np.nan)
                jacobian[:, space.free] = found.jacobian
        found = found._replace(rounding=max(self._rounding, found.rounding))
        linear = LinearModel.reduced(point, residuals, found, differentiator.limits, self.loss)
        linear.jacobian = jacobian
        return linear

    def _given_jacobian(self, x: Array) -> tuple[Array, Array]:
        jacobian, shape = self._call(GRADIENT, x), (self.size, len(x))
        is_flat = isinstance(jacobian, np.ndarray) and jacobian.ndim < 2
        if is_flat and 1 in shape and jacobian.size == math.prod(shape):
            jacobian = jacobian.reshape(shape)
        jacobian = self._or_nan(GRADIENT, x, jacobian, shape)
        errors = np.full(self.space.n, float(np.finfo(jacobian.dtype).eps))
        return jacobian.astype(float, copy=False), errors

    def _call(self, kind: str, x: Array) -> Any:
        results: list[Any] = []
        self._evaluator.call_rows(kind, x[None], lambda _, result: results.append(result))
        return results[0]

    def _residuals_at_rows(self, points: Array) -> Array:
        """Return residuals for differences. None of these points is offered as the best one."""

        def take(x: Array, result: Any) -> None:
            next(unfilled)[:] = self._checked(x, result)

        unfilled = iter(rows := np.empty((len(points), self.size)))
        self._evaluator.call_rows(VALUE, self.space.to_user(points), take)
        return rows

    def _checked(self, x: Array, result: Any) -> Array:
        if not self.size and isinstance(result, np.ndarray):
            self.size = len(result)
        found = self._or_nan(VALUE, x, result, (self.size,))
        if found.dtype != float:
            self._rounding = float(np.finfo(found.dtype).eps)
        return found.astype(float, copy=False)

    def _or_nan(self, kind: str, x: Array, result: Any, shape: tuple[int, ...]) -> Array:
        """A failed call, a lone NaN and a result of another shape stand for NaN throughout."""
        if isinstance(result, np.ndarray):
            if result.shape == shape:
                return result
            if result.size == 1 and not np.isfinite(result).any():
                return np.full(shape, np.nan)
            name = "fun" if kind == VALUE else "jac"
            result = WrongShape(f"{name} must return shape {shape}, not {result.shape}")
        self._evaluator.excuse(kind, x, result)
        return np.full(shape, np.nan)


def _require_finite(residuals: Array) -> None:
    if len(bad := np.flatnonzero(~np.isfinite(residuals))):
        raise ValueError(
            f"Residuals are not finite in the initial point: {len(bad):,} of {len(residuals):,}, "
            f"first at index {bad[0]}. Look for NaN in the data, or start elsewhere"
        )

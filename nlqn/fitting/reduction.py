"""Answers a fit's requests: a value is the cost, and a Jacobian comes as a `LinearModel`."""

import contextlib
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from nlqn import tuning
from nlqn.core.arguments import OVERFLOWS
from nlqn.core.driver import Driver
from nlqn.core.evaluator import warn_of_overflow
from nlqn.core.remote_error import RemoteError
from nlqn.core.requests import CAREFUL, GRADIENT, JACOBIAN, VALUE, Answer, Status, Stop
from nlqn.core.space import EPS, Array
from nlqn.core.workers import Pool
from nlqn.fitting.jacobian import Differentiator
from nlqn.fitting.linear import LinearModel, triangular_factor
from nlqn.fitting.losses import Loss
from nlqn.fitting.pattern import looks_like_noise, sketch
from nlqn.fitting.residuals import UserResiduals


class FitEvaluator:
    def __init__(
        self,
        driver: Driver,
        functions: UserResiduals,
        pool: Pool | None,
        loss: Loss,
        differences: Differentiator,
    ) -> None:
        self._driver, self._ledger, self._space = driver, driver.ledger, driver.ledger.space
        self._functions, self._pool = functions, pool
        self._loss, self._differences = loss, differences
        self.costs_left = math.inf  # SciPy's `max_nfev`, which does not count differences.
        self.size = 0  # Of the residuals, once a call has shown it.
        self.best: Array | None = None  # At the ledger's best point.
        self._recent: dict[bytes, Array | None] = {}  # None where a checkpoint gave the cost.
        self._rounding, self._is_counting, self._has_overflowed = EPS, True, False

    def answer(self, points: Array, kind: str) -> Answer:
        if kind != VALUE:
            return None, self._linear(points, kind)
        rows, left = np.atleast_2d(points), self.costs_left
        self.costs_left -= len(rows)
        if left < len(rows):
            raise Stop(Status.BUDGET)
        costs = self._costs(rows)
        return costs if points.ndim == 2 else costs.item(), None

    def residuals(self, x: Array) -> Array:
        """Return those at one of the user's points, from memory if they are there."""
        key, is_best = x.tobytes(), (x == self._ledger.best_x).all()
        if (known := self.best if is_best else self._recent.get(key)) is not None:
            return known
        with self.uncounted() if is_best or key in self._recent else contextlib.nullcontext():
            (found,) = self._residuals(x[None])
        self.best = found if is_best else self.best
        return found

    def restored(self, linear: LinearModel) -> LinearModel:
        """Return it with the arrays that a checkpoint lacks."""
        if linear.jacobian is not None:
            return linear
        self._differences.limits = linear.limits
        with self.uncounted():
            return self._measured(linear.x, CAREFUL if linear.is_careful else JACOBIAN)

    @contextlib.contextmanager
    def uncounted(self) -> Iterator[None]:
        """For calls that an earlier run has paid for, so that both give the same counts."""
        was_counting, self._is_counting = self._is_counting, False
        try:
            yield
        finally:
            self._is_counting = was_counting

    def _costs(self, points: Array) -> Array:
        driver, ledger = self._driver, self._ledger
        every, best_before = self._space.to_user(points), ledger.best_x
        spent = ledger.spent
        xs = driver.open(points, VALUE)
        for x in every[: ledger.spent - spent]:
            self._remember(x, None)
        self.best = self.best if ledger.best_x is best_before else None
        for residuals, x in zip(self._residuals(xs), xs, strict=True):
            if ledger.nfev == 1:
                _require_finite(residuals)
                self.best = residuals  # Even if their squares overflow.
            best_before = ledger.best_x
            driver.enter(x[None], np.array([self._loss.cost(residuals)]), None)
            self.best = self.best if ledger.best_x is best_before else residuals
            self._remember(x, residuals)
        return driver.close()[0]

    def _remember(self, x: Array, residuals: Array | None) -> None:
        self._recent.pop(key := x.tobytes(), None)
        self._recent[key] = residuals
        if len(self._recent) > tuning.FIT_SAMPLES:  # A Jacobian may follow at any of them.
            del self._recent[next(iter(self._recent))]

    def _linear(self, point: Array, kind: str) -> LinearModel:
        ledger, checkpoint, x = self._ledger, self._driver.checkpoint, self._space.to_user(point)
        if ledger.spent + ledger.costs[kind] > ledger.budget:
            raise Stop(Status.BUDGET)
        if checkpoint and (numbers := checkpoint.replay_jacobian(x)) is not None:
            self._driver.restart_clock()
            linear = LinearModel.from_numbers(point, numbers)
            self._differences.limits = linear.limits
        else:
            nfev, njev = ledger.nfev, ledger.njev
            linear = self._measured(point, kind)
            if checkpoint:
                calls = (ledger.nfev - nfev, ledger.njev - njev)
                checkpoint.append_jacobian(x, calls, linear.numbers())
        linear.is_careful = kind == CAREFUL
        ledger.failures.note(None, self._space.gradient_to_user(linear.gradient))
        return linear

    def _measured(self, point: Array, kind: str) -> LinearModel:
        space, differences = self._space, self._differences
        residuals = self.residuals(x := space.to_user(point))
        rounding = self._rounding
        if callable(self._functions.jac):
            jacobian, errors = self._given_jacobian(x)
            free = jacobian if space.n == len(x) else jacobian[:, space.free]
        else:
            method = differences.careful if kind == CAREFUL else differences.quick
            free, errors, seen = method(self._residuals_in_space, point, residuals)
            rounding = max(rounding, seen)
            jacobian = free
            if space.n < len(x):
                jacobian = np.full((self.size, len(x)), np.nan)
                jacobian[:, space.free] = free
        weights = self._loss.weights(residuals)
        pulls = residuals if weights is None else weights * residuals
        return LinearModel(
            point,
            rounding,
            looks_like_noise(pulls),
            sketch(residuals),
            pulls @ free,
            errors,
            differences.limits,
            triangular_factor(free, weights),
            residuals=residuals,
            jacobian=jacobian,
        )

    def _residuals_in_space(self, points: Array) -> Array:
        rows = np.empty((len(points), self.size))
        for row, found in zip(rows, self._residuals(self._space.to_user(points)), strict=True):
            row[:] = found
        return rows

    def _given_jacobian(self, x: Array) -> tuple[Array, Array]:
        (jacobian,), shape = self._calls("jacobian", x[None]), (self.size, len(x))
        if jacobian is None:
            jacobian = np.full(shape, np.nan)
        elif jacobian.ndim < 2 and 1 in shape and jacobian.size == math.prod(shape):
            jacobian = jacobian.reshape(shape)
        if jacobian.shape != shape:
            raise ValueError(
                f"jac must return shape {shape}, with a row for each residual, not {jacobian.shape}"
            )
        errors = np.full(self._space.n, float(np.finfo(jacobian.dtype).eps))
        return jacobian.astype(float, copy=False), errors

    def _residuals(self, xs: Array) -> Iterator[Array]:
        for found in self._calls("residuals", xs):
            if found is None:
                yield np.full(self.size, np.nan)
                continue
            if len(found) != (size := self.size or len(found)):
                raise ValueError(
                    f"fun must always return as many residuals, but gave {size} and then "
                    f"{len(found)}"
                )
            self.size = size
            if found.dtype != float:
                self._rounding = float(np.finfo(found.dtype).eps)
            yield found.astype(float, copy=False)

    def _calls(self, method: str, xs: Array) -> Iterator[Array | None]:
        """Yield each row's result, or None for an overflow. Only counted calls can be stopped."""
        driver, ledger, is_counting = self._driver, self._ledger, self._is_counting
        if is_counting and ledger.spent + len(xs) > ledger.budget:
            raise Stop(Status.BUDGET)
        count = partial(ledger.count, GRADIENT if method == "jacobian" else VALUE, is_counting)
        results: Any = None
        if self._pool and len(xs) > 1:
            deadline = driver.deadline if is_counting else math.inf
            results = iter(self._pool.apply(method, deadline, list(xs)))
        for x in xs:
            try:
                if results is None:
                    if is_counting:
                        driver.check_time()
                    count()
                    found = getattr(self._functions, method)(x)
                else:
                    found = _next_result(results, count)
            except OVERFLOWS as error:
                if not self.size:
                    raise
                if not self._has_overflowed:
                    warn_of_overflow(error)
                self._has_overflowed, found = True, None
            yield found


def _next_result(results: Iterator[Any], count: partial[None]) -> Array:
    """A failure ends the run, so the rest of its batch is only counted."""
    if (found := next(results)) is not None:
        count()
        if not isinstance(found, RemoteError):
            return found
    error = Stop(Status.TIME_LIMIT) if found is None else found.error
    if not isinstance(error, OVERFLOWS):
        for later in results:
            if later is not None:
                count()
    raise error


def _require_finite(residuals: Array) -> None:
    if len(bad := np.flatnonzero(~np.isfinite(residuals))):
        raise ValueError(
            f"Residuals are not finite in the initial point: {len(bad):,} of {len(residuals):,}, "
            f"first at index {bad[0]}. Look for NaN in the data, or start elsewhere"
        )

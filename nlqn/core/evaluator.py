"""Answers requests by calling the user's functions, here or in a pool."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.arguments import OVERFLOWS
from nlqn.core.driver import Driver
from nlqn.core.functions import UserFunctions
from nlqn.core.remote_error import RemoteError
from nlqn.core.requests import GRADIENT, Answer, Status, Stop, size_of
from nlqn.core.space import Array
from nlqn.core.warning import warn
from nlqn.core.workers import Pool


class Evaluator:
    def __init__(
        self,
        driver: Driver,
        functions: UserFunctions,
        pool: Pool | None,
        as_caller: Callable[..., Any],
    ) -> None:
        """`as_caller` runs the user's code under the user's NumPy error settings, not ours."""
        self._driver, self._ledger, self._space = driver, driver.ledger, driver.ledger.space
        self._functions, self._pool, self._as_caller = functions, pool, as_caller
        self._has_overflowed = False

    def answer(self, points: Array, kind: str) -> Answer:
        if points.ndim == 2:
            return self._batch(points, kind, self._pool)
        if not self._driver.checkpoint:
            return self._one(points, kind)
        values, gradients = self._batch(points[None], kind, None, is_point=True)
        return values if values is None else values.item(), _first(gradients)

    def _one(self, point: Array, kind: str) -> Answer:
        """A batch of one, without the batch's overhead."""
        ledger, driver = self._ledger, self._driver
        if ledger.nfev + ledger.njev + ledger.costs[kind] > ledger.budget:
            raise Stop(Status.BUDGET)
        x = self._space.to_user(point)
        value, gradient = self._call(kind, x)
        if ledger.enter(kind, x, value, gradient) or driver.line:
            driver.check()
        if gradient is not None:
            gradient = self._space.gradient_from_user(gradient)
        return value if value is None or math.isfinite(value) else math.inf, gradient

    def _batch(self, points: Array, kind: str, pool: Pool | None, is_point: bool = False) -> Answer:
        driver = self._driver
        xs = driver.open(points, kind)
        if len(xs) and pool is not None:
            self._in_pool(pool, kind, xs)
        elif len(xs) and self._functions.vectorized and not is_point:
            driver.enter(xs, *self._call(kind, xs))
        elif driver.checkpoint:
            for x in xs:
                driver.enter(x[None], *_stacked([self._call(kind, x)]))
        else:
            self._in_turn(kind, xs)
        return driver.close()

    def _in_turn(self, kind: str, xs: Array) -> None:
        results: list[Answer] = []
        try:
            for x in xs:
                results.append(self._call(kind, x))
        finally:  # The best point is kept even if a later one raises.
            if results:
                self._driver.enter(xs[: len(results)], *_stacked(results))

    def _call(self, kind: str, block: Array) -> Answer:
        self._driver.check_time()
        self._ledger.count(kind, size_of(block))
        try:
            return self._as_caller(getattr(self._functions, kind), block)
        except OVERFLOWS as error:
            return self._overflowed(error, kind, block)

    def _in_pool(self, pool: Pool, kind: str, xs: Array) -> None:
        driver, vectorized = self._driver, self._functions.vectorized
        driver.check_time()
        blocks = np.array_split(xs, int(min(len(xs), pool.size()))) if vectorized else list(xs)
        arrivals = self._as_caller(pool.apply, kind, driver.deadline, blocks)
        results: Any = (item.error if isinstance(item, RemoteError) else item for item in arrivals)
        if vectorized:
            results = list(results)
            # As for one call with the whole batch, so that `workers` changes nothing.
            if overflows := [result for result in results if isinstance(result, OVERFLOWS)]:
                results = overflows[:1] * len(blocks)
        failure: BaseException | None = None
        for block, result in zip(blocks, results, strict=True):
            if result is None:
                failure = Stop(Status.TIME_LIMIT) if failure is None else failure
                continue
            self._ledger.count(kind, size_of(block))
            if isinstance(result, OVERFLOWS):
                result = self._overflowed(result, kind, block)
            if isinstance(result, BaseException):
                failure = result if isinstance(failure, Stop | None) else failure
            else:
                values, gradients = result if vectorized else _stacked([result])
                driver.enter(np.atleast_2d(block), values, gradients, in_order=failure is None)
        if failure is not None:
            raise failure

    def _overflowed(self, error: Exception, kind: str, block: Array) -> Answer:
        """Return NaN for the block, unless it is the user's own start."""
        if (block == self._space.to_user(self._space.start)).all():
            raise error
        if not self._has_overflowed:
            self._has_overflowed = True
            warn_of_overflow(error)
        values = np.full(len(block), np.nan) if block.ndim == 2 else math.nan
        return (
            None if kind == GRADIENT else values,
            np.full(block.shape, np.nan) if kind in self._ledger.with_gradient else None,
        )


def warn_of_overflow(error: Exception) -> None:
    warn(
        f"{type(error).__name__} ({error}) at a point that the search chose: such points "
        "count as NaN. Give bounds to keep the search away from them."
    )


def _stacked(results: list[Answer]) -> Answer:
    values, gradients = zip(*results, strict=True)
    return (
        None if values[0] is None else np.array(values),
        None if gradients[0] is None else np.array(gradients),
    )


def _first(rows: Array | None) -> Array | None:
    return None if rows is None else rows[0]

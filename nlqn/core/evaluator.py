"""Answers requests by calling the user's functions, here or in a pool."""

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.driver import Driver
from nlqn.core.failures import stands_for_nan
from nlqn.core.functions import Functions
from nlqn.core.requests import GRADIENT, Answer, joined, size_of
from nlqn.core.space import Array
from nlqn.core.status import Status, Stop
from nlqn.core.warning import warn
from nlqn.core.workers import Pool, RemoteError

# It is given a point or rows, their result or an overflow's error, and whether none before failed.
Take = Callable[[Array, Any, bool], None]


class Evaluator:
    """Makes every call of the user's functions that a budget counts."""

    def __init__(
        self, driver: Driver, functions: Functions, pool: Pool | None, as_caller: Callable[..., Any]
    ) -> None:
        """`as_caller` runs the user's code under the user's NumPy error settings, not ours."""
        self.driver, self._budget, self._space = driver, driver.budget, driver.space
        self._functions, self._pool, self._as_caller = functions, pool, as_caller
        self._is_counting, self._has_overflowed = True, False

    def answer(self, points: Array, kind: str) -> Answer:
        driver, is_batch = self.driver, points.ndim == 2
        if not (is_batch or driver.checkpoint):
            self._budget.require(self._budget.costs[kind])
            x = self._space.to_user(points)
            return driver.enter_point(kind, x, *self._or_nan(kind, x, self._call(kind, x)))
        xs = driver.open(points, kind)
        if len(xs) and is_batch and self._pool:
            self._in_pool(self._pool, kind, xs, partial(self._enter, kind))
        elif len(xs) and is_batch and self._functions.vectorized:
            self._enter(kind, xs, self._call(kind, xs), True)
        elif driver.checkpoint:
            for x in xs:
                self._enter(kind, x, self._call(kind, x), True)
        else:
            self._in_turn(kind, xs)
        return driver.close()

    def call_rows(self, kind: str, xs: Array, take: Take) -> None:
        """Hand over each result as it comes, for a kind of run that must reduce it first."""
        if self._is_counting:
            self._budget.require(len(xs))
        if self._pool and len(xs) > 1:
            return self._in_pool(self._pool, kind, xs, take)
        for x in xs:
            take(x, self._call(kind, x), True)

    @contextlib.contextmanager
    def uncounted(self) -> Iterator[None]:
        """For calls that an earlier run has paid for. Nothing stops them."""
        was_counting, self._is_counting = self._is_counting, False
        try:
            yield
        finally:
            self._is_counting = was_counting

    def warn_of_overflow(self, error: Exception) -> None:
        if not self._has_overflowed:
            self._has_overflowed = True
            warn(
                f"{type(error).__name__} ({error}) at a point that the search chose: such points "
                "count as NaN. Give bounds to keep the search away from them."
            )

    def _call(self, kind: str, block: Array) -> Any:
        if self._is_counting:
            if self.driver.deadline < math.inf:
                self.driver.check_time()
            self._budget.count(kind, len(block) if block.ndim == 2 else 1)
        try:
            return self._as_caller(getattr(self._functions, kind), block)
        except Exception as error:
            if stands_for_nan(error):
                return error
            raise

    def _in_turn(self, kind: str, xs: Array) -> None:
        results: list[Answer] = []
        try:
            for x in xs:
                results.append(self._or_nan(kind, x, self._call(kind, x)))
        finally:  # The best point is kept even if a later one raises.
            if results:
                self.driver.enter(xs[: len(results)], *joined(results))

    def _in_pool(self, pool: Pool, kind: str, xs: Array, take: Take) -> None:
        """A failure ends the run, but only after the rest of its batch has been taken."""
        vectorized, deadline = self._functions.vectorized, math.inf
        if self._is_counting:
            self.driver.check_time()
            deadline = self.driver.deadline
        blocks = np.array_split(xs, int(min(len(xs), pool.size()))) if vectorized else list(xs)
        arrivals = self._as_caller(pool.apply, kind, deadline, blocks)
        results: Any = (item.error if isinstance(item, RemoteError) else item for item in arrivals)
        if vectorized:
            results = list(results)
            # As for one call with the whole batch, so that `workers` changes nothing.
            if overflows := [result for result in results if stands_for_nan(result)]:
                results = overflows[:1] * len(blocks)
        failure: BaseException | None = None
        for block, result in zip(blocks, results, strict=True):
            if result is None:
                failure = Stop(Status.TIME_LIMIT) if failure is None else failure
                continue
            self._budget.count(kind, size_of(block) * self._is_counting)
            if isinstance(result, BaseException) and not stands_for_nan(result):
                failure = result if isinstance(failure, Stop | None) else failure
            else:
                take(block, result, failure is None)
        if failure is not None:
            raise failure

    def _enter(self, kind: str, block: Array, result: Any, in_order: bool) -> None:
        answer = self._or_nan(kind, block, result)
        if block.ndim == 1:
            block, answer = block[None], joined([answer])
        self.driver.enter(block, *answer, in_order)

    def _or_nan(self, kind: str, block: Array, result: Any) -> Answer:
        """An overflow stands for NaN, unless it is at the user's own start."""
        if type(result) is tuple:
            return result
        if (block == self._space.to_user(self._space.start)).all():
            raise result
        self.warn_of_overflow(result)
        values = np.full(len(block), np.nan) if block.ndim == 2 else math.nan
        return (
            None if kind == GRADIENT else values,
            np.full(block.shape, np.nan) if kind in self._budget.with_gradient else None,
        )

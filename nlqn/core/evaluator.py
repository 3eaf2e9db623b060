"""Answers requests by calling the user's functions, here or in a pool."""

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.driver import Driver
from nlqn.core.failures import WrongShape, is_failed_call
from nlqn.core.functions import Functions
from nlqn.core.interrupts import holding_interrupts
from nlqn.core.requests import GRADIENT, VALUE, Answer, joined, size_of
from nlqn.core.slow_calls import SlowCallWatch
from nlqn.core.space import Array
from nlqn.core.status import Status, Stop
from nlqn.core.workers.pool import Pool, result_of

# It is given a point or rows, and their result or the error of a failed call.
Take = Callable[[Array, Any], None]


class Evaluator:
    """Makes every call of the user's functions that a budget counts."""

    def __init__(
        self, driver: Driver, functions: Functions, pool: Pool | None, watch: SlowCallWatch
    ) -> None:
        self.driver, self._budget, self._space = driver, driver.budget, driver.space
        self._functions, self._pool, self._watch = functions, pool, watch
        self._is_counting = True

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
            self._enter(kind, xs, self._call(kind, xs))
        elif driver.checkpoint:
            for x in xs:
                self._enter(kind, x, self._call(kind, x))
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
            take(x, self._call(kind, x))

    @contextlib.contextmanager
    def uncounted(self) -> Iterator[None]:
        """Make calls that an earlier run has paid for, without the budget or the time limit."""
        was_counting, self._is_counting = self._is_counting, False
        try:
            yield
        finally:
            self._is_counting = was_counting

    def excuse(self, kind: str, block: Array, error: BaseException) -> None:
        """Note a failed call. Raise its error if no call of that kind has worked at the start."""
        failures = self.driver.failures
        is_derivative = kind != VALUE or np.iscomplexobj(block)
        is_users_fault = isinstance(error, WrongShape) or (block.real == self.driver.best.x).all()
        is_unproven = is_derivative and not failures.has_had_gradient
        if not failures.values or (is_unproven and is_users_fault):
            raise error
        failures.note_error(error, block)

    def _call(self, kind: str, block: Array) -> Any:
        if self._is_counting:
            if self.driver.deadline < math.inf:
                self.driver.check_time()
            self._budget.count(kind, len(block) if block.ndim == 2 else 1)
        self._watch.begin(block)
        try:
            return self.driver.as_caller(getattr(self._functions, kind), block)
        except Exception as error:
            if is_failed_call(error):
                return error
            raise
        finally:
            self._watch.call = None

    def _in_turn(self, kind: str, xs: Array) -> None:
        results: list[Answer] = []
        try:
            for x in xs:
                results.append(self._or_nan(kind, x, self._call(kind, x)))
        finally:  # The best point is kept even if a later one raises.
            if results:
                self.driver.enter(xs[: len(results)], *joined(results))

    def _in_pool(self, pool: Pool, kind: str, xs: Array, take: Take) -> None:
        """An exception or Ctrl-C ends the run only after the finished calls have been taken."""
        vectorized, deadline = self._functions.vectorized, math.inf
        if self._is_counting:
            self.driver.check_time()
            deadline = self.driver.deadline
        blocks = np.array_split(xs, int(min(len(xs), pool.size()))) if vectorized else list(xs)
        failure: BaseException | None = None
        # A map blocks until it has a result, so there Ctrl-C cannot be put off.
        with holding_interrupts() if pool.submit else contextlib.nullcontext() as interrupts:
            results: Any = self._results(pool, kind, deadline, blocks, interrupts)
            # One call with the whole batch would fail as a whole, and `workers` changes nothing.
            if vectorized and (failed := [*filter(is_failed_call, results := list(results))]):
                results = failed[:1] * len(blocks)
            for block, result in zip(blocks, results, strict=True):
                if result is None:
                    failure = Stop(Status.TIME_LIMIT) if failure is None else failure
                    continue
                self._budget.count(kind, size_of(block) * self._is_counting)
                if isinstance(result, BaseException) and not is_failed_call(result):
                    failure = result if isinstance(failure, Stop | None) else failure
                else:
                    take(block, result)
        if failure is not None:
            raise failure

    def _results(
        self, pool: Pool, kind: str, deadline: float, blocks: list[Array], interrupts: Any
    ) -> Iterator[Any]:
        self._watch.begin(np.vstack(blocks))
        tasks = self.driver.as_caller(pool.start, kind, deadline, blocks)
        for block, task in zip(blocks, tasks, strict=True):
            self._watch.begin(block)
            yield result_of(task, interrupts)
        self._watch.call = None

    def _enter(self, kind: str, block: Array, result: Any) -> None:
        answer = self._or_nan(kind, block, result)
        if block.ndim == 1:
            block, answer = block[None], joined([answer])
        self.driver.enter(block, *answer)

    def _or_nan(self, kind: str, block: Array, result: Any) -> Answer:
        if type(result) is tuple:
            return result
        self.excuse(kind, block, result)
        values = np.full(len(block), np.nan) if block.ndim == 2 else math.nan
        gradients = np.full(block.shape, np.nan) if kind in self._budget.with_gradient else None
        return None if kind == GRADIENT else values, gradients

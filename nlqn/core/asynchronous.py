"""Keeps calls under way, and hands over each answer as it comes. A checkpoint keeps that order."""

import contextlib
import queue
import time
from collections import Counter, deque
from typing import Any

from nlqn.core.evaluator import Evaluator
from nlqn.core.failures import is_failed_call
from nlqn.core.interrupts import holding_interrupts
from nlqn.core.requests import ANY, Answer, Request, key_of
from nlqn.core.status import Status, Stop
from nlqn.core.workers.pool import result_of


class AsynchronousEvaluator(Evaluator):
    """Answers a request of the kind ANY with one of its calls' keys, and that call's answer."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._wanted: list[Request] = []  # The calls that have no answer yet.
        self._running: dict[Any, Request] = {}  # Each call under way, by its future.
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._answers: deque[Answer] = deque()  # Those that the search has not taken yet.
        self.driver.settle = self._settle

    def answer(self, points: Any, kind: str) -> Answer:
        if kind != ANY:  # A run's last steps come singly, since they must know what is left.
            self._settle(True)
            self.driver.check()
            return super().answer(points, kind)
        if not self._answers:
            self._wanted = list(points)
            if not self._replay():
                with holding_interrupts():
                    self._start_calls()
                self._receive()
        return self._answers.popleft()

    def _settle(self, may_wait: bool) -> None:
        """Take the calls that are under way, as they are paid for. Then raise the first error."""
        errors, is_left = [], True
        while is_left:
            try:
                with contextlib.suppress(Stop):
                    is_left = self._replay() or self._receive(may_wait)
            except BaseException as error:
                errors.append(error)
                may_wait &= isinstance(error, Exception)  # Ctrl-C does not wait.
        while self._running:
            self._running.popitem()[0].cancel()
        if errors:
            raise errors[0]

    def _start_calls(self) -> None:
        driver, budget = self.driver, self._budget
        submit: Any = self._pool and self._pool.submit
        running = Counter(map(key_of, self._running.values()))
        left = budget.limit - budget.spent - sum(map(budget.cost, self._running.values()))
        for request in self._wanted:
            running[key := key_of(request)] -= 1
            if running[key] < 0 and budget.cost(request) <= left and time.time() <= driver.deadline:
                (x,) = driver.open(*request)  # It raises if a checkpoint holds other calls.
                left -= budget.cost(request)
                self._running[future := submit(request[1], driver.deadline, x)] = request
                future.add_done_callback(lambda _, future=future: self._ended.put(future))
        if not self._running:
            raise Stop(Status.TIME_LIMIT if time.time() > driver.deadline else Status.BUDGET)

    def _replay(self) -> bool:
        """Take the checkpoint's next answer, if it is for one of the wanted calls."""
        checkpoint = self.driver.checkpoint
        for point, kind in self._wanted if self.driver.is_replaying else ():
            if checkpoint and checkpoint.is_next(kind, self._space.to_user(point)):
                self._answers.append((self._remove((point, kind)), super().answer(point, kind)))
                return True
        return False

    def _receive(self, may_wait: bool = True) -> bool:
        if not self._running or (self._ended.empty() and not may_wait):
            return False
        self._watch.begin(self._space.to_user(next(iter(self._running.values()))[0]))
        future, self._watch.call = self._ended.get(), None
        with holding_interrupts():
            point, kind = self._running.pop(future)
            if (result := result_of(future)) is None:
                raise Stop(Status.TIME_LIMIT)
            key, (x,) = self._remove((point, kind)), self.driver.open(point, kind)
            self._budget.count(kind, 1)
            if isinstance(result, BaseException) and not is_failed_call(result):
                raise result
            self._enter(kind, x, result)
            self._answers.append((key, self.driver.close()))
        return True

    def _remove(self, request: Request) -> tuple[bytes, str]:
        return key_of(self._wanted.pop([*map(key_of, self._wanted)].index(key_of(request))))

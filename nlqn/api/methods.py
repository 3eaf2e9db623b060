"""Each variant as a run sees it: something that goes on until it raises `Stop`."""

import math
from typing import Any

from numpy.random import Generator

from nlqn.api.job import Job
from nlqn.core.driver import Driver
from nlqn.core.requests import VALUE, Evaluate, Steps
from nlqn.core.status import Status, Stop
from nlqn.paper.algorithm import Paper
from nlqn.paper.objective import Objective
from nlqn.search.loop import Search
from nlqn.search.options import Adaptive
from nlqn.search.state import Setting


class PaperMethod:
    """Algorithm 1. It never pauses, since a user's parts call f themselves."""

    search = None

    def __init__(self, job: Job, driver: Driver, evaluate: Evaluate, rng: Generator) -> None:
        self._objective = Objective(evaluate, driver, job.source, job.first_sigma)
        self._job, self._rng = job, rng

    def proceed(self, answer: Any) -> None:
        assert isinstance(self._job.algorithm, Paper)
        self._job.algorithm.run(self._objective, self._job.first_sigma, self._rng)

    def goes_on_after(self, stop: Stop) -> bool:
        return False


class AdaptiveMethod:
    """Our search. It pauses where `evaluate` returns None, which is how `Optimizer` asks."""

    def __init__(self, job: Job, driver: Driver, evaluate: Evaluate, rng: Generator) -> None:
        options = job.algorithm if isinstance(job.algorithm, Adaptive) else Adaptive()
        parts = job.kind.parts(Setting(driver, job.hints, options, job.source, rng))
        self.search, self._driver, self._evaluate = Search(parts), driver, evaluate
        self._steps = parts.finish.guard(self.search.steps()) if job.space.n else self._all_fixed()
        if driver.checkpoint and job.space.n:
            parts.finish.resume(driver.checkpoint)

    def proceed(self, answer: Any) -> None:
        send, evaluate = self._steps.send, self._evaluate
        while (answer := evaluate(*send(answer))) is not None:
            pass

    def goes_on_after(self, stop: Stop) -> bool:
        """At the target, the result still needs its gradient."""
        if is_at_target := stop.status == Status.TARGET and self._driver.space.n > 0:
            self._steps, self._driver.target = self._after_target(), -math.inf
        return is_at_target

    def _all_fixed(self) -> Steps[None]:
        yield self._driver.space.start, VALUE
        raise Stop(Status.ALL_FIXED)

    def _after_target(self) -> Steps[None]:
        if self._driver.checkpoint:
            self._driver.checkpoint.is_finishing = True
        yield from self.search.kind.finish.measure_gradient()
        raise Stop(Status.TARGET)

"""The one loop that drives a run, whether we call the user's functions or the user does."""

import contextlib
import math
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.api.job import Job
from nlqn.api.result import build_result
from nlqn.core.asynchronous import AsynchronousEvaluator
from nlqn.core.checkpoint import identity
from nlqn.core.checkpoint.logfile import LogFile
from nlqn.core.checkpoint.replay import Checkpoint, Diverged
from nlqn.core.driver import Driver
from nlqn.core.evaluator import Evaluator
from nlqn.core.functions import Functions
from nlqn.core.requests import VALUE, Answer, Evaluate, Steps
from nlqn.core.space import Array
from nlqn.core.status import Status, Stop
from nlqn.core.warning import PACKAGE, warn
from nlqn.core.workers import Pool, open_pool
from nlqn.paper.algorithm import Paper
from nlqn.paper.objective import Objective
from nlqn.search.kind import Finish
from nlqn.search.loop import Search
from nlqn.search.options import Adaptive
from nlqn.search.state import Setting

Value = Callable[[Array], float]
# Given a driver, it returns what answers requests. None is the answer while the user is asked.
Connect = Callable[[Driver], Callable[[Array, str], Any]]


class Run:
    """One run of a job, from its checkpoint to its result."""

    def __init__(self, job: Job, connect: Connect) -> None:
        self._job, self._connect = job, connect
        self._file: LogFile | None = None
        self._search: Search | None = None
        self._steps: Steps[None]
        self._at_target: Stop | None = None
        self.final: OptimizeResult | None = None

    def open(self, value: Value | None) -> None:
        """Calls of `value` tell whether a checkpoint is this function's."""
        if (path := self._job.path) is not None:
            self._file = file = LogFile(path)
            header = self._job.header()
            if file.header is None:
                # Only a fit needs format 2, so older releases can still read the others.
                file.begin(header, 2 if self._job.kind.model_size else 1)
            identity.check_problem(file, header)
        self._begin(value)

    def close(self) -> None:
        if self._file is not None:
            try:
                self._file.close()
            except OSError as error:
                vars(error)["nlqn_result"] = self.final
                raise

    def advance(self, resume: Callable[[], Answer] | None = None) -> None:
        """Go on until the user is asked, or to the end. `resume` gives the awaited answer."""
        try:
            with np.errstate(all="ignore"):  # The variants test for overflow where it matters.
                if stop := self._loop(resume or self._start):
                    self._complete()
                    self.final = self.result(stop)
            return
        except BaseException as caught:
            error = _as_raised(caught)
            with contextlib.suppress(Exception), np.errstate(all="ignore"):
                self._driver.settle(isinstance(error, Exception))  # Ctrl-C does not wait.
            # Past __setattr__, which an exception that is a frozen dataclass would refuse.
            self.final = vars(error)["nlqn_result"] = self.result(Stop(Status.EXCEPTION))
            if error is caught:
                raise
        raise error

    def result(self, stop: Stop) -> OptimizeResult:
        with np.errstate(all="ignore"):
            result = build_result(self._driver, self._search, stop, self._job.target)
            self._job.kind.rewrite(result)
        if self._driver.line and stop.status != Status.RUNNING:
            self._driver.line.finish(result.message)
        return result

    def _loop(self, resume: Callable[[], Any]) -> Stop | None:
        while True:
            try:
                answer, send, evaluate = resume(), self._steps.send, self._evaluate
                while True:
                    points, kind = send(answer)
                    if (answer := evaluate(points, kind)) is None:
                        return None
            except Diverged:
                self._restart()
            except Stop as stop:
                stop.__traceback__ = None  # Its frames would keep a fit's Jacobians in a cycle.
                self._driver.settle(True)
                if self._at_target or stop.status != Status.TARGET or not self._search:
                    return self._at_target or stop
                self._at_target, self._steps = stop, self._after_target(self._search.kind.finish)
                self._driver.target = -math.inf
            resume = self._start

    def _begin(self, value: Value | None = None) -> None:
        job, rng, constraints = self._job, self._job.rng, self._job.constraints
        self._driver = driver = job.new_driver()
        if constraints:
            constraints.begin()
        if self._file:
            driver.checkpoint = checkpoint = Checkpoint(
                self._file, driver.budget, driver.best, driver.failures, job.kind.model_size
            )
            checkpoint.scan()
            if checkpoint.stored and value:
                job.kind.check_function(checkpoint, value, job.hints)
            rng = identity.stored_generator(self._file, checkpoint.past.restarts)
            with np.errstate(all="ignore"):
                checkpoint.start()
            driver.restart_clock()
        if constraints:
            constraints.limit_time(driver.check_time)
        self._rng, self._evaluate, self._steps = rng, self._connect(driver), self._all_fixed()
        if isinstance(job.algorithm, Adaptive):
            parts = job.kind.parts(Setting(driver, job.hints, job.algorithm, job.source, rng))
            self._search = Search(parts)
            if job.space.n:
                self._steps = parts.finish.guard(self._search.steps())
                if driver.checkpoint:
                    parts.finish.resume(driver.checkpoint)

    def _start(self) -> None:
        """Algorithm 1 runs here to its end. It cannot yield, as a user's parts call f."""
        job = self._job
        self._driver.check()  # A checkpoint's past may have met the target.
        if isinstance(job.algorithm, Paper) and job.space.n:
            objective = Objective(self._evaluate, self._driver, job.source, job.sigma0)
            job.algorithm.run(objective, job.sigma0, self._rng)

    def _all_fixed(self) -> Steps[None]:
        yield self._job.space.start, VALUE
        raise Stop(Status.ALL_FIXED)

    def _after_target(self, finish: Finish) -> Steps[None]:
        if self._driver.checkpoint:
            self._driver.checkpoint.is_finishing = True
        if self._job.space.n:
            yield from finish.measure_gradient()
        raise Stop(Status.TARGET)

    def _restart(self) -> None:
        """Go on from what the checkpoint holds, after it has stopped answering the requests."""
        assert self._driver.checkpoint is not None
        warn(
            f"checkpoint {self._job.path} answers other points than the search now asks for, as "
            "after a change of options, release or processor. The search goes on from the stored "
            "minima, and the stored evaluations count in the budget."
        )
        self._driver.checkpoint.restart()
        self._begin()

    def _complete(self) -> None:
        """Make the calls that only the last result may make."""
        self._job.kind.complete()
        if self._job.constraints and self._search and self._job.space.n:
            with contextlib.suppress(Stop):
                self._job.constraints.linearize_watched(self._search.kind.state.scales.now)
        self._driver.failures.warn(is_last_chance=True)


def _as_raised(error: BaseException) -> BaseException:
    """Return the user's StopIteration, where one of our generators has made it a RuntimeError."""
    if type(error) is RuntimeError and isinstance(error.__cause__, StopIteration):
        *_, (last, _) = traceback.walk_tb(error.__traceback__)
        if last.f_code.co_filename.startswith(PACKAGE):
            return error.__cause__
    return error


def run_to_end(job: Job, functions: Functions, workers: Any, value: Value) -> OptimizeResult:
    """Run a job by calling the user's functions."""

    def connect(driver: Driver) -> Evaluate:
        return job.kind.connect(evaluator(driver, functions, pool, job.as_caller), job.hints)

    with contextlib.ExitStack() as stack:
        pool = open_pool(workers, functions, job.path is not None, stack)
        evaluator = _evaluator(job.algorithm, pool)
        stack.callback((run := Run(job, connect)).close)
        run.open(value)
        run.advance()
        return run.final


def _evaluator(options: Adaptive | Paper, pool: Pool | None) -> type[Evaluator]:
    """Without lockstep, this also sets the default `batch_size`."""
    if not isinstance(options, Adaptive) or options.lockstep:
        return Evaluator
    if not (pool and pool.submit):
        raise ValueError("lockstep=False needs workers: 2 or more, or an executor and not its map")
    if (size := pool.size() if options.batch_size == 1 else options.batch_size) == math.inf:
        raise ValueError("lockstep=False needs batch_size, as workers does not tell its size")
    options.batch_size = int(size)
    return AsynchronousEvaluator

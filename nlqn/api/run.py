"""One run of a job. However it ends, it leaves a result."""

import contextlib
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.api import resuming
from nlqn.api.job import Job
from nlqn.api.methods import AdaptiveMethod, PaperMethod
from nlqn.api.result import build_result
from nlqn.core.checkpoint.logfile import LogFile
from nlqn.core.checkpoint.replay import Diverged
from nlqn.core.driver import Driver
from nlqn.core.functions import Functions
from nlqn.core.requests import Answer
from nlqn.core.space import Array
from nlqn.core.status import Status, Stop
from nlqn.core.warning import PACKAGE, warn

# Given a driver, it returns what answers requests. None is the answer while the user is asked.
Connect = Callable[[Driver], Callable[[Array, str], Any]]


class Run:
    """It serves `minimize` and the fits, which call the user's functions, and `Optimizer`."""

    def __init__(self, job: Job, connect: Connect) -> None:
        self._job, self._connect = job, connect
        self._file: LogFile | None = None
        self._stop: Stop | None = None
        self.final: OptimizeResult | None = None

    def open(self, functions: Functions | None) -> None:
        """Calls of `functions` tell whether a checkpoint is theirs."""
        if self._job.path is not None:
            self._file = LogFile(self._job.path)
            resuming.claim(self._file, self._job)
        self._begin(functions)

    def close(self) -> None:
        if self._file is not None:
            try:
                self._file.close()
            except OSError as error:
                vars(error)["nlqn_result"] = self.final
                raise

    def advance(self, awaited: Callable[[], Answer] | None = None) -> None:
        """Go on until the user is asked, or to the end. `awaited` gives the user's answer."""
        try:
            with np.errstate(all="ignore"):  # The variants test for overflow where it matters.
                if stop := self._until_stop(awaited):
                    self._complete()
                    self.final = self.result(stop)
            return
        except BaseException as caught:
            error = _as_raised(caught)
            with contextlib.suppress(BaseException), np.errstate(all="ignore"):
                self._driver.settle(isinstance(error, Exception))  # Ctrl-C does not wait.
            # An exception that is a frozen dataclass refuses attributes, but not its dict.
            self.final = vars(error)["nlqn_result"] = self.result(Stop(Status.EXCEPTION))
            if error is caught:
                raise
        raise error

    def result(self, stop: Stop) -> OptimizeResult:
        with np.errstate(all="ignore"):
            result = build_result(self._driver, self._method.search, stop, self._job.limits)
            self._job.kind.rewrite(result)
        if self._driver.line and stop.status != Status.RUNNING:
            self._driver.line.finish(result.message)
        return result

    def _begin(self, functions: Functions | None = None) -> None:
        job, constraints = self._job, self._job.constraints
        self._driver = driver = job.new_driver()
        if constraints:
            constraints.begin()
        rng = resuming.resume(self._file, job, driver, functions) if self._file else job.rng
        if constraints:
            constraints.report_to(driver.check_time, driver.failures)
        method = PaperMethod if job.variant == "paper" and job.space.n else AdaptiveMethod
        self._method = method(job, driver, self._connect(driver), rng)

    def _until_stop(self, awaited: Callable[[], Answer] | None) -> Stop | None:
        """Return None if the method has paused for the user's answer."""
        while True:
            try:
                answer = awaited() if awaited else None
                self._driver.check()  # The past of a checkpoint may have met the target already.
                self._method.proceed(answer)
                return None
            except Diverged:
                self._restart()
            except Stop as stop:
                stop.__traceback__ = None  # Its frames would keep a fit's Jacobians in a cycle.
                self._driver.settle(True)
                if self._stop or not self._method.goes_on_after(stop):
                    return self._stop or stop
                self._stop = stop
            awaited = None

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
        if self._job.constraints and (search := self._method.search) and self._job.space.n:
            with contextlib.suppress(Stop):
                self._job.constraints.linearize_watched(search.kind.state.scales.now)
        self._driver.failures.warn(is_last_chance=True)


def _as_raised(error: BaseException) -> BaseException:
    """Return the user's StopIteration, where one of our generators has made it a RuntimeError."""
    if type(error) is RuntimeError and isinstance(error.__cause__, StopIteration):
        *_, (last, _) = traceback.walk_tb(error.__traceback__)
        if last.f_code.co_filename.startswith(PACKAGE):
            return error.__cause__
    return error

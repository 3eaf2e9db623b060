"""Runs a job to its end by calling the user's functions, here or in workers."""

import contextlib
import math
from typing import Any

from scipy.optimize import OptimizeResult

from nlqn.api.job import Job
from nlqn.api.run import Run
from nlqn.core.asynchronous import AsynchronousEvaluator
from nlqn.core.driver import Driver
from nlqn.core.evaluator import Evaluator
from nlqn.core.functions import Functions
from nlqn.core.requests import Evaluate
from nlqn.core.slow_calls import SlowCallWatch
from nlqn.core.workers.pool import Pool, open_pool


def run_to_end(job: Job, functions: Functions, workers: Any) -> OptimizeResult:
    def connect(driver: Driver) -> Evaluate:
        return job.kind.connect(evaluator(driver, functions, pool, watch), job.hints)

    with contextlib.ExitStack() as stack:
        evaluator = _evaluator(job.algorithm, pool := open_pool(workers, functions, stack))
        stack.callback((watch := SlowCallWatch()).stop)
        stack.callback((run := Run(job, connect)).close)
        run.open(functions)
        run.advance()
        return run.final


def _evaluator(options: Any, pool: Pool | None) -> type[Evaluator]:
    """Without lockstep, this also sets the default `batch_size`."""
    if getattr(options, "lockstep", True):
        return Evaluator
    if not (pool and pool.submit):
        raise ValueError("lockstep=False needs workers: 2 or more, or an executor and not its map")
    if (size := pool.size() if options.batch_size == 1 else options.batch_size) == math.inf:
        raise ValueError("lockstep=False needs batch_size, as workers does not tell its size")
    options.batch_size = int(size)
    return AsynchronousEvaluator

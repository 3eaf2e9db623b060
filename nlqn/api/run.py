"""Runs a job to its end by calling the user's functions."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.api.job import Job
from nlqn.core.checkpoint.replay import Diverged
from nlqn.core.requests import VALUE, Status, Stop, answer_all
from nlqn.core.space import Array
from nlqn.core.workers import Pool, open_pool
from nlqn.paper.algorithm import Paper
from nlqn.paper.objective import Objective


def run(job: Job, functions: Any, workers: Any, value: Callable[[Array], float]) -> OptimizeResult:
    """`value` tells whether a checkpoint is that of these functions."""
    with contextlib.ExitStack() as stack:
        pool = open_pool(workers, functions, job.has_checkpoint, stack)
        stack.callback(job.close)
        job.open(value)
        try:
            with np.errstate(all="ignore"):  # The variants test for overflow where it matters.
                status = _search(job, functions, pool)
            return job.finish(status)
        except BaseException as error:
            # Past __setattr__, which an exception that is a frozen dataclass would refuse.
            vars(error)["nlqn_result"] = job.result(Status.EXCEPTION)
            raise


def _search(job: Job, functions: Any, pool: Pool | None) -> Status:
    while True:
        evaluator = job.new_evaluator(functions, pool)
        try:
            job.driver.check()  # A checkpoint's past may have met the target.
            if job.search is not None:
                answer_all(job.search.steps(), evaluator.answer)
            elif job.space.n and isinstance(job.algorithm, Paper):
                objective = Objective(evaluator, job.ledger, job.source, job.sigma0)
                job.algorithm.run(objective, job.sigma0, job.rng)
            evaluator.answer(job.space.start, VALUE)
            return Status.ALL_FIXED
        except Diverged:
            job.restart()
        except Stop as stop:
            if stop.status == Status.TARGET and job.search is not None:
                job.driver.target = -math.inf
                if job.driver.checkpoint:
                    job.driver.checkpoint.begin_finish()
                with contextlib.suppress(Stop):
                    answer_all(job.search.closing.measure_gradient(), evaluator.answer)
            return stop.status

"""Opens a job's checkpoint, checks that it is this job's, and hands it to the driver."""

import numpy as np
from numpy.random import Generator

from nlqn.api.job import Job
from nlqn.core.checkpoint import identity
from nlqn.core.checkpoint.logfile import LogFile
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.driver import Driver
from nlqn.core.functions import Functions
from nlqn.core.oracle import FUNCTION, PAIRED


def claim(file: LogFile, job: Job) -> None:
    """Write the job's header into a new file, and refuse the file of another job."""
    given = {"x0": [job.x0], "sigma0": [job.sigma0], "bounds": job.box, "constraints": []}
    problem = {name: identity.digest(*arrays) for name, arrays in given.items()}
    # A call of fun_and_jac logs the same records as one of fun and one of jac.
    problem["jac"] = FUNCTION if job.source == PAIRED else job.source
    problem |= {"variant": job.variant, "noisy": "no"}
    limits = job.constraints.identity(job.hints.scales) if job.constraints else {}
    header = identity.header(job.kind.identity(problem) | limits, job.seed, job.rng)
    if file.header is None:
        file.begin(header)
    identity.check_problem(file, header)


def resume(file: LogFile, job: Job, driver: Driver, functions: Functions | None) -> Generator:
    """Return the generator with which the log was written. `functions` are checked against it."""
    counts = driver.budget, driver.best, driver.failures
    driver.checkpoint = checkpoint = Checkpoint(file, *counts, job.kind.model_size)
    checkpoint.scan()
    if checkpoint.stored and functions:
        job.kind.check_function(checkpoint, functions, job.hints)
    with np.errstate(all="ignore"):
        rng = identity.stored_generator(file, checkpoint.past.restarts)
        checkpoint.start()
    driver.restart_clock()
    return rng

"""Opens a job's checkpoint, checks that it is this job's, and hands it to the driver."""

import numpy as np

from nlqn.api.job import Job
from nlqn.core.checkpoint import identity
from nlqn.core.checkpoint.logfile import LogFile
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.driver import Driver
from nlqn.core.functions import Functions
from nlqn.core.oracle import FUNCTION, PAIRED


def claim(file: LogFile, job: Job) -> None:
    """Write the job's header into a new file, and refuse the file of another job."""
    problem = {name: identity.digest(given) for name, given in job.given.items()} | {
        "bounds": identity.digest(*job.box),
        "jac": FUNCTION if job.source == PAIRED else job.source,  # They log the same records.
        "variant": job.variant,
        "noisy": "no",
        "constraints": identity.digest(),
    }
    limits = job.constraints.identity(job.hints.scales) if job.constraints else {}
    header = identity.header(job.kind.identity(problem) | limits, job.seed, job.rng)
    if file.header is None:
        file.begin(header)
    identity.check_problem(file, header)


def resume(
    file: LogFile, job: Job, driver: Driver, functions: Functions | None
) -> np.random.Generator:
    """Return the generator with which the log was written. `functions` are checked against it."""
    driver.checkpoint = checkpoint = Checkpoint(
        file, driver.budget, driver.best, driver.failures, job.kind.model_size
    )
    checkpoint.scan()
    if checkpoint.stored and functions:
        job.kind.check_function(checkpoint, functions, job.hints)
    with np.errstate(all="ignore"):
        rng = identity.stored_generator(file, checkpoint.past.restarts)
        checkpoint.start()
    driver.restart_clock()
    return rng

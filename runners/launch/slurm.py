"""Jobs through submitit, set up by the keys of Hydra's submitit launchers.

The launchers themselves keep their jobs to themselves, so Ctrl-C could not cancel them.
"""

import signal
import sys
from functools import partial
from pathlib import Path
from typing import Any

import submitit

from runners import interrupts
from runners.errors import UserError, one_line
from runners.launch.cluster import run_job

CLUSTERS = {"LocalLauncher": "local", "SlurmLauncher": "slurm"}
SHARED_KEYS = (
    *("timeout_min", "cpus_per_task", "gpus_per_node", "tasks_per_node"),
    *("mem_gb", "nodes", "name", "stderr_to_stdout"),
)


class _JobEnded(BaseException):
    """Carries submitit's own way of ending a job past the handlers for a run that fails."""


class _Task(submitit.helpers.Checkpointable):
    """At its time limit or on preemption, it is requeued as it is, and does what is missing."""

    def __call__(self, path: Path) -> None:
        for number in (signal.SIGUSR1, signal.SIGUSR2):
            if callable(handler := signal.getsignal(number)):
                signal.signal(number, partial(_escape, handler))
        try:
            run_job(path)
        except _JobEnded as ended:
            interrupts.arrived()
            raise ended.args[0] from None


def _escape(handler: Any, *arguments: Any) -> None:
    try:
        handler(*arguments)
    except (Exception, SystemExit) as error:
        interrupts.throw(_JobEnded(error))


def submit(kind: str, options: dict[str, Any], paths: list[Path]) -> None:
    cluster, jobs = CLUSTERS[kind], []
    keys = {
        key if key in SHARED_KEYS else f"{cluster}_{key}": value
        for key, value in options.items()
        if key not in ("_target_", "submitit_folder")
    }
    requeues = {key: keys.pop(key) for key in [f"{cluster}_max_num_timeout"] if key in keys}
    try:
        executor = submitit.AutoExecutor(options["submitit_folder"], cluster, **requeues)
        executor.update_parameters(**keys)
        jobs = executor.map_array(_Task(), paths)
        errors: list[Exception] = [error for job in jobs if (error := job.exception())]
    except KeyboardInterrupt:
        interrupts.arrived()
        for job in jobs:
            job.cancel(check=False)
        print(f"nlqn: cancelled {len(jobs)} jobs.", file=sys.stderr)
        raise
    except Exception as error:
        errors = [error]
    if errors:
        raise UserError(f"the launcher failed; finished runs are kept: {_cause(errors[0])}")


def _cause(error: BaseException) -> str:
    """submitit puts a job's whole traceback into its message, between rules of dashes."""
    parts = str(error).split("-" * 22)
    return parts[1].strip().splitlines()[-1] if len(parts) == 3 else one_line(error)

"""Hands runs to a cluster, in jobs of a sensible size."""

import json
import os
import shutil
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from unittest import mock

from runners.errors import UserError
from runners.launch.cores import run_all
from runners.store.files import write_atomically
from runners.store.fingerprint import run_code
from runners.store.ids import Run, Setting
from runners.store.loading import missing_runs

MAX_JOBS = 1000  # Slurm's default limit for an array is 1001.


def launch(
    runs: Sequence[Run], jobs: int, logs: Path, submit: Callable[[list[Path]], None]
) -> list[str]:
    """Return a line for each failed run. `submit` has `run_job` called on each file, and waits.

    A job's runs are in a file, since a launcher copies its task into every job.
    """
    # Dealt out in turn, so that each job gets its share of every long run and slow solver.
    count, ordered = min(jobs, len(runs), MAX_JOBS), sorted(runs, key=budget_of, reverse=True)
    groups = [ordered[first::count] for first in range(count)]
    print(f"Submitting {len(runs)} runs in {len(groups)} jobs; logs go to {logs}", flush=True)
    folder = logs / f"groups-{uuid.uuid4().hex}"
    paths = [folder / f"{index}.json" for index in range(len(groups))]
    for path, group in zip(paths, groups, strict=True):
        rows = [(r.setting.config, r.setting.code, r.seed, str(r.results.resolve())) for r in group]
        write_atomically(path, json.dumps(rows).encode())
    # Jobs start with `python -m`, which would put a user's problems.py ahead of our package.
    with mock.patch.dict(os.environ, PYTHONSAFEPATH="1"):
        submit(paths)
    reports = [json.loads(path.with_suffix(".failed").read_bytes()) for path in paths]
    shutil.rmtree(folder, ignore_errors=True)
    return sorted(line for report in reports for line in report)


def budget_of(run: Run) -> int:
    return run.setting.config["budget"]


def run_job(path: Path) -> None:
    """Do what is missing of a job's runs, and leave a line beside its file for each that raised."""
    os.environ.pop("PYTHONSAFEPATH", None)  # Scripts that a user's function starts expect none.
    rows = json.loads(path.read_bytes())
    runs = [Run(Setting(config, code), seed, Path(folder)) for config, code, seed, folder in rows]
    settings = {run.setting.setting_id: run.setting for run in runs}.values()
    if any(setting.code != run_code(setting.config) for setting in settings):
        raise UserError("the code has changed since the job was submitted")
    workers = int(os.environ.get("SLURM_CPUS_PER_TASK", 1))
    failures = run_all(missing_runs(runs), workers, progress=False)
    write_atomically(path.with_suffix(".failed"), json.dumps(failures).encode())

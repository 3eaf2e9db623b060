"""Hands runs to a Hydra launcher, such as submitit's for Slurm, in jobs of a sensible size."""

import heapq
import json
import math
import os
import shutil
import uuid
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from joblib import effective_n_jobs
from omegaconf import DictConfig

from runners.config.compose import Composer, key_of
from runners.config.plan import Plan
from runners.errors import UserError, one_line
from runners.launch.cores import run_all
from runners.store.files import write_atomically
from runners.store.fingerprint import run_code
from runners.store.ids import Run, Setting
from runners.store.traces import Store

MAX_JOBS = 1000  # Slurm's default limit for an array is 1001.
LAUNCH_KEYS = ("results", "profile", "experiment")


def launch(runs: Sequence[Run], plan: Plan, composer: Composer, overrides: list[str]) -> list[str]:
    """Submit the runs, wait for them, and return a line for each that raised."""
    store = Store(plan.results.resolve())
    count = math.ceil(sum(map(_budget, runs)) / plan.evals_per_job)
    if plan.launcher.endswith("LocalLauncher"):  # It starts all its jobs at once.
        count = effective_n_jobs(plan.workers)
    groups = balanced_groups(runs, min(count, len(runs), MAX_JOBS))
    print(f"Submitting {len(runs)} runs in {len(groups)} jobs; logs go to {plan.results / 'hydra'}")

    # In files, since a launcher copies the task into every job.
    folder = store.folder / "hydra" / f"groups-{uuid.uuid4().hex}"
    for index, group in enumerate(groups):
        rows = [(run.setting.config, run.setting.code, run.seed) for run in group]
        write_atomically(folder / f"{index}.json", json.dumps(rows).encode())
    kept = [t for t in overrides if key_of(t) in LAUNCH_KEYS or t.lstrip("+~").startswith("hydra")]
    # Jobs start with `python -m`, which would put a user's problems.py ahead of our package.
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        batches = composer.hydra.multirun(
            composer.config_name,
            partial(_run_group, folder, store),
            [*kept, f"+group=range(0,{len(groups)})"],
        )
    except Exception as error:
        raise UserError(f"the launcher failed; finished runs are kept: {_cause(error)}") from error
    shutil.rmtree(folder, ignore_errors=True)
    return sorted(line for batch in batches for job in batch for line in job.return_value)


def balanced_groups(runs: Sequence[Run], count: int) -> list[list[Run]]:
    """Deal the runs out in turn, so that each job gets its share of every slow solver."""
    groups: list[list[Run]] = [[] for _ in range(count)]
    loads = [(0, index) for index in range(count)]
    for run in sorted(runs, key=_budget, reverse=True):
        load, index = loads[0]
        groups[index].append(run)
        heapq.heapreplace(loads, (load + _budget(run), index))
    return groups


def _cause(error: Exception) -> str:
    """submitit puts a job's whole traceback into its message, between rules of dashes."""
    parts = str(error).split("-" * 22)
    return parts[1].strip().splitlines()[-1] if len(parts) == 3 else one_line(error)


def _budget(run: Run) -> int:
    return run.setting.config["budget"]


def _run_group(folder: Path, store: Store, config: DictConfig) -> list[str]:
    os.environ.pop("PYTHONSAFEPATH", None)  # Scripts that a user's function starts expect none.
    rows = json.loads((folder / f"{config.group}.json").read_bytes())
    runs = [Run(Setting(setting, code), seed) for setting, code, seed in rows]
    settings = {run.setting.setting_id: run.setting for run in runs}.values()
    if any(setting.code != run_code(setting.config) for setting in settings):
        raise UserError("the code has changed since the job was submitted")
    missing = store.missing(runs)  # A requeued job has done some.
    return run_all(missing, store, int(os.environ.get("SLURM_CPUS_PER_TASK", 1)), progress=False)

"""`nlqn run`: from a plan to stored runs."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import fields
from functools import partial
from pathlib import Path

import pandas as pd
from joblib import effective_n_jobs

from figures.statistics import summary
from figures.statistics.labels import labelled
from problems.catalog import FUNCTIONS
from runners.commands import cautions
from runners.commands.output import LONGEST_TABLE, print_rows, warn
from runners.config import added_keys, hydra_settings, schema
from runners.config.compose import Composer
from runners.config.flags import through_hydra_main
from runners.config.overrides import key_of
from runners.config.plan import Job, Plan
from runners.config.request import REPORT_KEYS
from runners.errors import UserError
from runners.launch import cluster
from runners.launch.cores import run_all, run_study
from runners.store import experiments, published, studies
from runners.store.files import check_writable, remove_abandoned
from runners.store.ids import Run
from runners.store.loading import load_some, missing_runs
from runners.store.traces import Store

# They change no run's result.
NEUTRAL_KEYS = ("experiment", "results", "jobs", "evals_per_job", "baseline", "compare")


def run(composer: Composer) -> list[str]:
    plan = Plan(composer, composer.combinations())
    warn_of_unused(plan, [text for job in plan.jobs for text in job.overrides])
    problems = (setting.config["problem"] for job in plan.jobs for setting, *_ in job.cells)
    cheap = {str(p): p for p in problems if p["function"] in FUNCTIONS} | plan.checked
    warn(cautions.centred_minima(filter(cautions.is_centred, cheap.values())))
    failures = execute(plan, composer)
    keys = map(key_of, composer.flags.overrides)
    if all(key in NEUTRAL_KEYS or key.startswith("hydra") for key in keys):
        record(plan.jobs)
    if len(runs := load_some(plan.runs())):
        print_summary(runs)
    if any(job.study for job in plan.jobs):
        print("`nlqn report` draws and tabulates the samples.")
    return failures


def warn_of_unused(plan: Plan, overrides: list[str], taken: Collection[str] = ()) -> None:
    """A report's keys do nothing to a run. `taken` are those that this command has a use for."""
    ignored = {"out", *REPORT_KEYS} - {"baseline", "compare", *taken, *plan.references}
    for text in overrides:
        if text[0] != "+" and key_of(text) in ignored:
            advice = ": a run stops at problem.gap" * (key_of(text) == "gap")
            raise UserError(f"{key_of(text)} is a key of `nlqn report`{advice}")
    known = {"hydra", *(each.name for each in fields(schema.Root))} - ignored
    warn(added_keys.unused(overrides, known | plan.references))


def record(jobs: list[Job]) -> None:
    """Store each experiment's runs or study. Its `hydra.sweeper.params` may give it many jobs."""
    seeds: dict[tuple[str, Path], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for job in (job for job in jobs if job.name is not None):
        if job.study is not None:
            file = studies.path_of(job.study, store := Store(job.results)).name
            experiments.record(str(job.name), {"study": job.study, "file": file}, store)
        for setting, own, folder in job.cells:
            seeds[str(job.name), folder][setting.setting_id] += own
    for (name, folder), of_settings in seeds.items():
        experiments.record(name, {"seeds": of_settings}, Store(folder))


def execute(plan: Plan, composer: Composer) -> list[str]:
    warn(dict.fromkeys(plan.warnings))
    runs = plan.runs()
    for folder in {job.results for job in plan.jobs} | {run.results for run in runs}:
        published.refuse_writing(folder)
    missing = missing_runs(runs)
    if runs:
        stored = len(runs) - len(missing)
        print(f"{len(runs)} runs: {stored} stored, {len(missing)} to run", flush=True)
    hydra_settings.apply(plan.launcher.hydra, plan.hydra_files)
    failures = [failure for job in plan.jobs if (failure := _compute_study(job))]
    return failures + (_launch(missing, plan, composer) if missing else [])


def _compute_study(job: Job) -> str | None:
    """Return a line if it has failed."""
    if job.study is None:
        return None
    store = Store(job.results)
    if not studies.is_stored(job.study, store) and (failure := run_study(job.study, store)):
        return f"{failure} ({' '.join(job.overrides)})"
    print(f"{job.name}: {studies.path_of(job.study, store)}", flush=True)
    return None


def _launch(missing: list[Run], plan: Plan, composer: Composer) -> list[str]:
    for folder in dict.fromkeys(run.results for run in missing):
        check_writable(folder / "traces")
        remove_abandoned(folder)
    if plan.launcher.kind in ("BasicLauncher", "JoblibLauncher"):
        return run_all(missing, plan.launcher.workers)
    jobs = math.ceil(sum(map(cluster.budget_of, missing)) / plan.launcher.evals_per_job)
    if plan.launcher.kind == "LocalLauncher":  # It starts all its jobs at once.
        jobs = effective_n_jobs(plan.launcher.workers)
    return cluster.launch(missing, jobs, plan.launcher.logs, partial(_submit, plan, composer))


def _submit(plan: Plan, composer: Composer, paths: list[Path]) -> None:
    if "submitit" in plan.launcher.options["_target_"]:
        from runners.launch import slurm  # It needs the extra.

        slurm.submit(plan.launcher.kind, plan.launcher.options, paths)
        return
    own = [f"hydra.sweep.dir='{plan.launcher.logs}'", "++hydra.sweeper.params=null"]
    sweep = ["-m", *composer.outline(plan.jobs[0].overrides), *own, f"+group=range(0,{len(paths)})"]
    through_hydra_main(composer.flags.config_name, sweep, lambda c: cluster.run_job(paths[c.group]))


def print_summary(runs: pd.DataFrame) -> None:
    runs = labelled(runs)
    is_long = runs["is_grouped"].all() and runs["task"].nunique() > LONGEST_TABLE
    table = summary.by_group(runs) if is_long else summary.brief(summary.summary(runs))
    print_rows(table, "see `nlqn report`")
    warn(cautions.false_minima(runs))

"""`nlqn run`: from a plan to stored runs."""

import math
from collections.abc import Collection, Iterable
from dataclasses import fields, replace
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
from runners.config.overrides import group_of, key_of
from runners.config.plan import Job, Plan, build_plan
from runners.config.request import REPORT_KEYS
from runners.errors import UserError
from runners.launch import cluster
from runners.launch.cores import run_all
from runners.run import studies
from runners.store import experiments, published
from runners.store.files import check_writable, remove_abandoned
from runners.store.loading import load_some, missing_runs
from runners.store.traces import Store

# They change no run's result.
NEUTRAL_KEYS = ("experiment", "results", "jobs", "evals_per_job", "baseline")


def run(argv: list[str]) -> list[str]:
    composer = Composer(argv)
    if composer.answer_flags():
        return []
    plan = build_plan(composer, composer.combinations())
    warn_of_unused(plan, [text for job in plan.jobs for text in job.overrides])
    problems = (setting.config["problem"] for job in plan.jobs for setting, *_ in job.cells)
    built_in = {str(p): p for p in problems if p["function"] in FUNCTIONS}.values()
    warn(cautions.centred_minima(filter(cautions.is_centred, [*built_in, *plan.checked])))
    failures = execute(plan, composer)
    if all(
        key in NEUTRAL_KEYS or key.startswith("hydra")
        for key in map(key_of, composer.flags.overrides)
    ):
        for job in _by_experiment(plan.jobs):
            record(job)
    if runs := plan.runs():
        print_summary(load_some(runs))
    return failures


def warn_of_unused(plan: Plan, overrides: list[str], taken: Collection[str] = ()) -> None:
    """A report's keys do nothing to a run. `taken` are those that this command has a use for."""
    ignored = {"out", *REPORT_KEYS} - {"baseline", *taken, *plan.references}
    for text in overrides:
        if text[0] != "+" and key_of(text) in ignored:
            advice = ": a run stops at problem.gap" * (key_of(text) == "gap")
            raise UserError(f"{key_of(text)} is a key of `nlqn report`{advice}")
    known = {"hydra", *(each.name for each in fields(schema.Root))} - ignored
    warn(added_keys.unused(overrides, known | plan.references))


def _by_experiment(jobs: list[Job]) -> Iterable[Job]:
    """Join the jobs that an experiment's own `hydra.sweeper.params` has made."""
    joined: dict[str, Job] = {}
    for job in jobs:
        if job.name is not None and joined.setdefault(job.name, job) is not job:
            joined[job.name] = replace(job, cells=joined[job.name].cells + job.cells)
    return joined.values()


def record(job: Job) -> None:
    if job.study is not None:
        experiments.record_study(str(job.name), job.study, Store(job.results))
    for folder in dict.fromkeys(folder for *_, folder in job.cells):
        cells = [(setting, seeds) for setting, seeds, there in job.cells if there == folder]
        experiments.record_runs(str(job.name), cells, Store(folder))


def execute(plan: Plan, composer: Composer) -> list[str]:
    warn(plan.warnings)
    runs = plan.runs()
    for folder in {job.results for job in plan.jobs} | {run.results for run in runs}:
        published.refuse_writing(folder)
    missing = missing_runs(runs)
    if runs:
        stored = len(runs) - len(missing)
        print(f"{len(runs)} runs: {stored} stored, {len(missing)} to run", flush=True)
    hydra_settings.apply(plan.hydra)
    hydra_settings.write(plan.hydra_files)
    for job in plan.jobs:
        if job.study is not None:
            path = experiments.stored_study(job.study, Store(job.results), studies.compute)
            print(f"{job.name}: {path}", flush=True)
    if not missing:
        return []
    for folder in dict.fromkeys(run.results for run in missing):
        check_writable(folder / "traces")
        remove_abandoned(folder)
    if plan.launcher.is_local_pool:
        return run_all(missing, plan.workers)
    jobs = math.ceil(sum(map(cluster.budget_of, missing)) / plan.evals_per_job)
    if plan.launcher.kind == "LocalLauncher":  # It starts all its jobs at once.
        jobs = effective_n_jobs(plan.workers)
    return cluster.launch(missing, jobs, plan.logs, partial(_submit, plan, composer))


def _submit(plan: Plan, composer: Composer, paths: list[Path]) -> None:
    if "submitit" in plan.launcher.options["_target_"]:
        from runners.launch import slurm  # It needs the extra.

        slurm.submit(plan.launcher.kind, plan.launcher.options, paths)
        return
    kept = [
        t
        for t in plan.jobs[0].overrides
        if group_of(t) == "hydra" or key_of(t) in ("profile", "experiment")
    ]
    own = [f"hydra.sweep.dir='{plan.logs}'", "++hydra.sweeper.params=null"]
    sweep = ["-m", *kept, *own, f"+group=range(0,{len(paths)})"]
    composer.hand_to_hydra(sweep, lambda config: cluster.run_job(paths[config.group]))


def print_summary(runs: pd.DataFrame) -> None:
    runs = labelled(runs)
    is_long = runs["is_grouped"].all() and runs["task"].nunique() > LONGEST_TABLE
    table = summary.by_group(runs) if is_long else summary.brief(summary.summary(runs))
    print_rows(table, "see `nlqn report`")
    warn(cautions.false_minima(runs))

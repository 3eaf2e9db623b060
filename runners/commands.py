"""What each subcommand does. This is the one place that sees both runners and figures.

Each returns a line for every run that failed.
"""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from figures.report import ioh
from figures.statistics import summary
from figures.statistics.labels import labelled
from runners.config.compose import Composer, key_of
from runners.config.plan import Plan, build_plan
from runners.errors import UserError
from runners.launch import cluster
from runners.launch.cores import run_all
from runners.store import experiments
from runners.store.files import check_writable, remove_abandoned, write_atomically
from runners.store.loading import load_all, load_some
from runners.store.traces import Store

PAPER_EXPERIMENTS = ("angles", "theorems", "benchmark", "siam", "readings")
NEUTRAL_KEYS = ("experiment", "results", "jobs", "evals_per_job")  # They change no result.
LONGEST_TABLE = 40


def reproduce(argv: list[str]) -> list[str]:
    composer = Composer("reproduce", argv)
    if composer.answer_flags():
        return []
    overrides, *more = composer.combinations()
    if more or any(key_of(text) in ("experiment", "problem", "solver") for text in overrides):
        raise UserError("reproduce runs the paper's experiments; choose or sweep with `nlqn run`")
    plan = build_plan(composer, [[f"experiment={name}", *overrides] for name in PAPER_EXPERIMENTS])
    failures = _execute(plan, composer, overrides)
    store = Store(plan.results)
    for job in plan.jobs:
        experiments.record(job, store)

    from figures.paper import (
        section as published,  # Matplotlib is slow to load, and `run` does without it.
    )

    frames = experiments.load_experiments(store, load_some(store, plan.runs()), notes=[])
    paper = published.paper(frames)
    _write(store, paper.files())
    _print_table(pd.concat([frames["benchmark"], frames["siam"]]))
    print(f"\n{paper.headline}\nClaims: {store.folder / 'claims.md'}")
    print(f"Figures: {store.folder / 'figures'}")
    return failures


def run(argv: list[str]) -> list[str]:
    composer = Composer("run", argv)
    if composer.answer_flags():
        return []
    combinations = composer.combinations()
    plan = build_plan(composer, combinations)
    failures = _execute(plan, composer, combinations[0])
    store = Store(plan.results)
    keys = map(key_of, combinations[0])
    if all(key in NEUTRAL_KEYS or key.startswith("hydra") for key in keys):
        for job in plan.jobs:
            if job.name is not None:
                experiments.record(job, store)
    if runs := plan.runs():
        _print_table(load_some(store, runs))
    return failures


def report(argv: list[str]) -> list[str]:
    if (store := _store("report", argv)) is None:
        return []
    notes: list[str] = []
    runs = load_all(store, notes)
    frames = experiments.load_experiments(store, runs, notes)
    _warn(notes)
    if runs.empty and not frames:
        raise UserError(f"{store.folder} holds no runs: use `nlqn reproduce` or `nlqn run` first")

    from figures.report.files import report_files

    written = _write(store, report_files(runs, frames, notes))
    _remove_stale(store, written, "figures/problem-*", "figures/scaling-*")
    print(f"Wrote {store.folder / 'report.html'}, with figures/ and tables/ beside it.")
    return []


def export(argv: list[str]) -> list[str]:
    if (store := _store("export", argv)) is None:
        return []
    notes: list[str] = []
    runs = load_all(store, notes)
    _warn(notes)
    if runs.empty:
        raise UserError(f"{store.folder} holds no runs: use `nlqn run` first")
    written = _write(store, ioh.files(labelled(runs)))
    _remove_stale(store, written, "ioh/*/IOHprofiler_f*", "ioh/*/data_f*/IOHprofiler_f*")
    print(f"Wrote {len(runs)} runs to {store.folder / 'ioh'}.")
    return []


def _execute(plan: Plan, composer: Composer, overrides: list[str]) -> list[str]:
    store, runs = Store(plan.results), plan.runs()
    missing = store.missing(runs)
    if runs:
        print(
            f"{len(runs)} runs: {len(runs) - len(missing)} stored, {len(missing)} to run",
            flush=True,
        )
    for job in plan.jobs:
        if job.study is not None:
            print(f"{job.name}: {experiments.run_study(job.study, store)}", flush=True)
    if not missing:
        return []
    check_writable(store.folder / "traces")
    remove_abandoned(store.folder)
    if plan.launcher.endswith("BasicLauncher"):
        return run_all(missing, store, plan.workers)
    return cluster.launch(missing, plan, composer, overrides)


def _store(command: str, argv: list[str]) -> Store | None:
    """Return the store of a command that only reads runs, or None after --help and its like."""
    composer = Composer(command, argv)
    if composer.answer_flags():
        return None
    overrides, *more = composer.combinations()
    if more or any(key_of(text) not in ("results", "profile") for text in overrides):
        raise UserError(f"{command} takes only results=DIR or profile=NAME, not {' '.join(argv)}")
    return Store(Path(composer.compose(overrides).results).expanduser())


def _write(store: Store, files: Iterable[tuple[str, bytes]]) -> set[Path]:
    written = set()
    for name, data in files:
        write_atomically(store.folder / name, data)
        written.add(store.folder / name)
    return written


def _remove_stale(store: Store, written: set[Path], *patterns: str) -> None:
    """Remove what an earlier call drew or exported under labels that no longer exist."""
    for pattern in patterns:
        for path in set(store.folder.glob(pattern)) - written:
            path.unlink(missing_ok=True)


def _print_table(runs: pd.DataFrame) -> None:
    table = summary.brief(summary.summary(labelled(runs)))
    print(table.head(LONGEST_TABLE).to_string(index=False))
    if len(table) > LONGEST_TABLE:
        print(f"... and {len(table) - LONGEST_TABLE} more rows: see `nlqn report`")


def _warn(notes: list[str]) -> None:
    for note in notes:
        print(f"nlqn: {note}", file=sys.stderr)


COMMANDS: dict[str, Callable[[list[str]], list[str]]] = {
    "reproduce": reproduce,
    "run": run,
    "report": report,
    "export": export,
}

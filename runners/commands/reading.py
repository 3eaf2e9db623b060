"""`nlqn report` and `nlqn export`, which read stored runs and run nothing."""

from pathlib import Path

import pandas as pd

from figures.output.section import Section
from figures.report import ioh
from figures.statistics import left_out, versus
from figures.statistics.labels import labelled
from runners.commands import cautions
from runners.commands.output import drawing, print_rows, warn
from runners.commands.selection import selected
from runners.config.compose import Composer
from runners.config.request import REPORT_KEYS, Request, read_request
from runners.errors import UserError
from runners.store import published
from runners.store.experiments import load_experiments
from runners.store.loading import load_all
from runners.store.traces import Store
from runners.store.written import write

Experiments = dict[str, pd.DataFrame]
# A report removes these, unless it draws them again. The paper's and the comparison's stay.
STALE = ("problem-*", "sweep*", "versus*", "pooled_*", "group_*", "*_profile.*", "left_out.*")


def report(composer: Composer) -> list[str]:
    request = read_request(composer, "report", REPORT_KEYS)
    notes = request.warnings
    with drawing(request.styles):
        from figures.report.files import report_files, standard_sections

        try:
            runs, experiments = _gather(request, notes)
            answers = [] if runs.empty else _questions(runs, request.baseline, notes)
            sections = answers + standard_sections(runs, experiments)
            notes += left_out.notes([row for section in sections for row in section.left_out])
        finally:
            warn(notes)
        files = report_files(sections, runs, experiments, notes, request.formats)
        write(request.out, files, *(f"{d}/{name}" for d in ("figures", "tables") for name in STALE))
    _print_answers(answers)
    print(f"Wrote {request.out / 'report.html'}, with figures/ and tables/ beside it.")
    return []


def export(composer: Composer) -> list[str]:
    request = read_request(composer, "export", ())
    try:
        runs, _ = _selected(*_load(request.folders, request.warnings), request, request.warnings)
    finally:
        warn(request.warnings)
    if runs.empty:
        raise UserError(f"{request.folders[0]} holds no runs: use `nlqn run` first")
    warn(cautions.false_minima(runs := labelled(runs)))
    write(request.out, ioh.files(runs), "ioh/*")
    print(f"Wrote {len(runs)} runs to {request.out / 'ioh'}.")
    return []


def _gather(request: Request, notes: list[str]) -> tuple[pd.DataFrame, Experiments]:
    """Return the labelled runs and the experiments, of which some may be the published ones."""
    runs, experiments = _load(request.folders, notes)
    has_own = not runs.empty
    stand_in = request.published
    if not (stand_in or has_own or experiments):
        stand_in = published.within(request.folders[0])
    if stand_in:
        stored, theirs = _load([stand_in], notes)
        if not theirs:
            raise UserError(f"published={stand_in} holds no experiments")
        borrowed = theirs.keys() - experiments.keys()
        runs, experiments = runs if has_own else stored, theirs | experiments
    runs, experiments = _selected(runs, experiments, request, notes)
    if runs.empty and (request.baseline is not None or not experiments):
        raise UserError(
            f"{request.folders[0]} holds no runs: use `nlqn reproduce` or `nlqn run` first, "
            "or published=CLONE/results/published for the paper's"
        )
    if stand_in and not has_own:
        notes.append(f"With no runs of your own, this redraws the published traces in {stand_in}.")
    elif stand_in and (used := ", ".join(sorted(borrowed & experiments.keys()))):
        notes.append(f"The paper's {used} are redrawn from the published traces in {stand_in}.")
    if not runs.empty:
        runs = labelled(runs, request.gap)
        notes[:0] = cautions.of_runs(runs) if has_own else cautions.unreachable_gap(runs)
    return runs, experiments


def _load(folders: list[Path], notes: list[str]) -> tuple[pd.DataFrame, Experiments]:
    stores, experiments = [Store(folder) for folder in folders], Experiments()
    for folder in folders if len(folders) > 1 else ():
        if not any((folder / name).is_dir() for name in ("traces", "unfinished", "studies")):
            raise UserError(f"{folder} holds no runs")
    runs = load_all(stores, notes)
    for store in stores:
        experiments = load_experiments(store, runs, notes) | experiments
    return runs, experiments


def _selected(
    runs: pd.DataFrame, experiments: Experiments, request: Request, notes: list[str]
) -> tuple[pd.DataFrame, Experiments]:
    """An experiment's own figures need all of its runs, so other keys leave them out."""
    selection = dict(request.selection)
    if names := [str(name) for name in selection.pop("experiment", ())]:
        if unknown := [name for name in names if name not in experiments]:
            recorded = ", ".join(experiments) or "there are none"
            raise UserError(
                f"experiment={unknown[0]} is none of those recorded here ({recorded})"
                ". One that was run with further keys is selected by its problems and solvers"
            )
        experiments = {name: experiments[name] for name in names}
        own = [frame for frame in experiments.values() if "run_id" in frame]
        runs = pd.concat(own).drop_duplicates("run_id") if own else runs[:0]
    if not selection or runs.empty:
        return runs, experiments
    return selected(runs, selection, notes), {}


def _questions(runs: pd.DataFrame, baseline: str | None, notes: list[str]) -> list[Section]:
    """Return the sections that answer what the user has asked: by a baseline, or by a sweep."""
    from figures.report.sweeps import swept
    from figures.report.versus import NoComparison, against_baseline

    try:
        asked = [] if baseline is None else [against_baseline(runs, baseline, notes)]
    except NoComparison as error:
        raise UserError(str(error)) from None
    return [*asked, swept(runs)]


def _print_answers(sections: list[Section]) -> None:
    for section in sections:
        if section.verdicts:
            print(f"\n{section.headline}")
            print_rows(section.verdicts.shown, f"see tables/{section.verdicts.name}.md")
        for table in (table for table in section.tables if table.name == "versus_budget"):
            print(f"\n{table.caption}")
            print_rows(versus.at_a_glance(table.data), "see tables/versus_budget.md")

"""The stored runs and studies that a request asks for, and the published ones that stand in."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from runners.commands.selection import selected, selected_studies
from runners.config.request import Request
from runners.errors import UserError
from runners.store import published
from runners.store.experiments import load_experiments
from runners.store.loading import load_all
from runners.store.studies import load_studies
from runners.store.traces import Store

PAPER_STUDIES = ("angles", "theorems")
EXPLANATIONS = ("explanations", "signal_to_noise")


@dataclass(frozen=True)
class Stored:
    runs: pd.DataFrame
    experiments: dict[str, pd.DataFrame]  # Each recorded one's runs, or its study.
    studies: list[pd.DataFrame]

    def paper_studies(self) -> list[pd.DataFrame]:
        return [self.experiments[name] for name in PAPER_STUDIES if name in self.experiments]


def load(folders: list[Path], notes: list[str], with_studies: bool = False) -> Stored:
    stores, experiments = [Store(folder) for folder in folders], dict[str, pd.DataFrame]()
    for folder in folders if len(folders) > 1 else ():
        if not any((folder / name).is_dir() for name in ("traces", "unfinished", "studies")):
            raise UserError(f"{folder} holds no runs")
    runs = load_all(stores, notes)
    for store in stores:
        experiments = load_experiments(store, runs, notes) | experiments
    return Stored(runs, experiments, load_studies(stores, notes) if with_studies else [])


def with_published(own: Stored, request: Request, notes: list[str]) -> Stored:
    """Add the paper's experiments that the user lacks, if asked to, or if there is nothing else."""
    stand_in, has_own = request.published, len(own.runs) or own.studies
    if not (stand_in or has_own or own.experiments):
        stand_in = published.within(request.folders[0])
    if not stand_in:
        return own
    if not (theirs := load([stand_in], notes)).experiments:
        raise UserError(f"published={stand_in} holds no experiments")
    named = set(map(str, request.selection.get("experiment", theirs.experiments)))
    if not has_own:
        notes.append(f"With no runs of your own, this redraws the published traces in {stand_in}.")
    elif used := ", ".join(sorted(named & theirs.experiments.keys() - own.experiments.keys())):
        notes.append(f"The paper's {used} are redrawn from the published traces in {stand_in}.")
    experiments = theirs.experiments | own.experiments
    return replace(own, runs=own.runs if has_own else theirs.runs, experiments=experiments)


def without_explanations(stored: Stored, notes: list[str]) -> Stored:
    """Drop the runs that test the paper's explanations. They would crowd out a user's problems."""
    if not (names := [name for name in EXPLANATIONS if name in stored.experiments]):
        return stored
    theirs = pd.concat(stored.experiments[name]["run_id"] for name in names)
    if stored.runs.empty or not (is_theirs := stored.runs["run_id"].isin(theirs)).any():
        return stored
    notes.append(
        f"{is_theirs.sum()} runs that test the paper's explanations are only in the paper's tables."
        f" For their other tables, add experiment={','.join(names)}."
    )
    return replace(stored, runs=stored.runs[~is_theirs])


def of_experiments(stored: Stored, names: list[str]) -> Stored:
    """Keep the named experiments. `angles` and `theorems` stand for all their settings."""
    if not names:
        return stored
    studies = [study for study in stored.studies if study.attrs["config"]["kind"] in names]
    known = {*stored.experiments, *(study.attrs["config"]["kind"] for study in stored.studies)}
    if unknown := [name for name in names if name not in known]:
        recorded = ", ".join(sorted(known)) or "there are none"
        raise UserError(
            f"experiment={unknown[0]} is none of those recorded here ({recorded})"
            ". One that was run with further keys is selected by its problems and solvers"
        )
    experiments = {name: stored.experiments[name] for name in names if name in stored.experiments}
    frames = [frame for frame in experiments.values() if "run_id" in frame]
    studies += [
        frame
        for name, frame in experiments.items()
        if "run_id" not in frame and name not in PAPER_STUDIES
    ]
    runs = pd.concat(frames).drop_duplicates("run_id") if frames else stored.runs[:0]
    return Stored(runs, experiments, studies)


def by_keys(stored: Stored, request: Request, notes: list[str]) -> Stored:
    """An experiment's own figures need all of its runs, so a selection by keys leaves them out."""
    if not (selection := {k: v for k, v in request.selection.items() if k != "experiment"}):
        return stored
    runs, studies = stored.runs, selected_studies(stored.studies, selection)
    if runs.empty and stored.studies and not studies:
        raise UserError(f"no study here has these values of {', '.join(selection)}")
    try:
        runs = runs if runs.empty else selected(runs, selection, notes)
    except UserError:
        if not studies:
            raise
        runs = runs[:0]
    return Stored(runs, {}, studies)

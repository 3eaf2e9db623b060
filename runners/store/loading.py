"""From stored traces to one data frame with a row for each run."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from runners.store.fingerprint import digest, run_code
from runners.store.ids import Run
from runners.store.traces import Damaged, Store, read_run


def load_all(store: Store, notes: list[str]) -> pd.DataFrame:
    """Return the folder's runs, and add to `notes` what a reader should know of them."""
    paths = [
        path
        for folder in ("traces", "unfinished")
        for path in sorted((store.folder / folder).glob("[!._]*.parquet"))
    ]
    runs = _without_superseded(_read(paths, notes), notes)
    notes += [
        f"Run {run['run_id']} (problem {run['problem']}, solver {run['solver']}, seed "
        f"{run['seed']}) did not finish and counts as unsolved: {run['stop']}"
        for run in runs
        if not run["finished"]
    ]
    runs.sort(key=lambda run: (run["problem"], run["dim"], run["solver"], run["seed"]))
    return pd.DataFrame(runs)


def load_some(runs: Iterable[Run]) -> pd.DataFrame:
    stores = ((Store(run.results), run.run_id) for run in runs)
    pairs = ((store.trace_path(name), store.unfinished_path(name)) for store, name in stores)
    return pd.DataFrame(_read((done if done.exists() else begun for done, begun in pairs), []))


def _read(paths: Iterable[Path], notes: list[str]) -> list[dict[str, Any]]:
    runs: dict[str, dict[str, Any]] = {}
    configs: dict[str, dict[str, Any]] = {}
    for path in paths:
        try:
            run = read_run(path)
        except FileNotFoundError:
            continue  # A running sweep has just finished it.
        except Damaged as error:
            notes.append(f"{error}. It is left out; the command that made it will redo it.")
            continue
        run["finished"] = path.parent.name == "traces"
        run["setting_id"] = digest(run["config"])
        # Runs share these, which keeps a large folder small in memory.
        run["config"] = configs.setdefault(run["setting_id"], run["config"])
        run["versions"] = sys.intern(run["versions"])
        runs.setdefault(run["run_id"], run)
    return list(runs.values())


def _without_superseded(runs: list[dict[str, Any]], notes: list[str]) -> list[dict[str, Any]]:
    """Keep one state of the code for each setting: today's if it has runs, or else the latest."""
    by_setting = defaultdict(list)
    for run in runs:
        by_setting[run["setting_id"]].append(run)
    kept = []
    for group in by_setting.values():
        codes = {run["code"] for run in group}
        chosen = max(group, key=lambda run: run["written"])["code"]
        if len(codes) > 1 and (today := _todays_code(group[0]["config"])) in codes:
            chosen = today
        kept += [run for run in group if run["code"] == chosen]
    if len(kept) < len(runs):
        notes.append(f"{len(runs) - len(kept)} runs from another state of the code are left out.")
    return kept


def _todays_code(config: dict[str, Any]) -> str | None:
    try:
        return run_code(config)
    except (OSError, ImportError):  # The user's file, or an optional package, has gone.
        return None

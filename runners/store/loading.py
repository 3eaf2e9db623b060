"""From stored traces to one data frame with a row for each run."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from runners.store.fingerprint import digest
from runners.store.ids import Run
from runners.store.parsing import Record, read_runs
from runners.store.states import current_runs
from runners.store.traces import INTERRUPTED, RAISED, Store

RUN_ID = re.compile("[0-9a-f]{20}")


def load_all(stores: Sequence[Store], notes: list[str]) -> pd.DataFrame:
    """Return the folders' runs, and add to `notes` what a reader should know of them."""
    faults: list[str] = []
    folders = (store.folder / name for name in ("traces", "unfinished") for store in stores)
    found = _unique(run for folder in folders for run in _read(_files(folder), faults))
    notes += [
        f"{fault}. It is left out; the command that made it will redo it." for fault in faults
    ]
    runs = current_runs(found, notes)
    notes += [
        f"Run {run['run_id']} (problem {run['problem']}, solver {run['solver']}, seed "
        f"{run['seed']}) did not finish and counts as unsolved: {run['stop']}"
        for run in runs
        if not run["finished"]
    ]
    runs.sort(key=lambda r: (r["problem"], r["dim"], r["solver"], r["seed"], r["setting_id"]))
    return pd.DataFrame(runs)


def load_some(runs: Iterable[Run]) -> pd.DataFrame:
    found = (
        [record] if record else _read([Store(run.results).unfinished_path(run.run_id)], [])
        for run, record in _finished(runs)
    )
    return pd.DataFrame(_unique(record for records in found for record in records))


def missing_runs(runs: Iterable[Run]) -> list[Run]:
    """Return the runs that have no whole trace."""
    return [run for run, record in _finished(runs) if record is None]


def _finished(runs: Iterable[Run]) -> Iterator[tuple[Run, Record | None]]:
    """Look for each run in its own file, and then in those that are named after no run."""

    def by_id(paths: Iterable[Path]) -> dict[str, Record]:
        return {record["run_id"]: record for record in _read(paths, []) if record["finished"]}

    @cache
    def packed(folder: Path) -> dict[str, Record]:
        return by_id(path for path in _files(folder) if not RUN_ID.fullmatch(path.stem))

    for run in runs:
        path = Store(run.results).trace_path(run.run_id)
        yield run, by_id([path]).get(run.run_id) or packed(path.parent).get(run.run_id)


def _files(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!._]*.parquet"))


def _read(paths: Iterable[Path], faults: list[str]) -> Iterator[Record]:
    for path in paths:
        for run in read_runs(path, faults):
            has_ended = not run["stop"].startswith((INTERRUPTED, RAISED))
            yield run | {"finished": has_ended and path.parent.name == "traces", "file": str(path)}


def _unique(found: Iterable[Record]) -> list[Record]:
    runs: dict[str, Record] = {}
    configs: dict[str, dict[str, Any]] = {}
    for run in found:
        run["setting_id"] = digest(run["config"])
        # Runs share these, which keeps a large folder small in memory.
        run["config"] = configs.setdefault(run["setting_id"], run["config"])
        run["versions"] = sys.intern(run["versions"])
        if run["finished"] > runs.setdefault(run["run_id"], run)["finished"]:
            runs[run["run_id"]] = run
    return list(runs.values())

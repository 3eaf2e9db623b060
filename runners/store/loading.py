"""From stored traces to one data frame with a row for each run."""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from runners.store import former_keys
from runners.store.fingerprint import version_of
from runners.store.ids import Run
from runners.store.parsing import Record, read_runs
from runners.store.states import current_runs
from runners.store.traces import INTERRUPTED, PACKAGES, RAISED, Store

RUN_ID = re.compile("[0-9a-f]{20}(-[0-9a-f]{10})?")
NOT_READ = {"python", *PACKAGES} - {"cma"}  # Always recorded. A user's solver may well call cma.


def load_all(stores: Sequence[Store], notes: list[str]) -> pd.DataFrame:
    """Return the folders' runs, and add to `notes` what a reader should know of them."""
    faults: list[str] = []
    folders = (store.folder / name for name in ("traces", "unfinished") for store in stores)
    found = _unique(run for folder in folders for run in _read(_files(folder), faults))
    notes += [f"{each}. It is left out; the command that made it will redo it." for each in faults]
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
        [record] if record else _read([Store(run.results).unfinished_path(run)], [])
        for run, record in _finished(runs)
    )
    return pd.DataFrame(_unique(record for records in found for record in records))


def missing_runs(runs: Iterable[Run]) -> list[Run]:
    """Return the runs that have no whole trace."""
    return [run for run, record in _finished(runs) if record is None]


def _finished(runs: Iterable[Run]) -> Iterator[tuple[Run, Record | None]]:
    """Look for each run in the files named after its id, and then in files that pack many runs."""

    @cache
    def listing(folder: Path) -> tuple[dict[str, list[Path]], dict[str, list[Record]]]:
        named, packed = defaultdict(list), defaultdict(list)
        for path in _files(folder / "traces"):
            named[path.stem[:20] if RUN_ID.fullmatch(path.stem) else ""].append(path)
        for record in _read(named[""], []):
            packed[record["run_id"][:20]].append(record)
        return named, packed

    for run in runs:
        named, packed = listing(run.results)
        stored = chain(_read(named[run.run_id], []), packed[run.run_id])
        yield run, next((r for r in stored if r["finished"] and _is_current(r, run)), None)


def _is_current(record: Record, run: Run) -> bool:
    """Say whether it is this run, and all that a user's code has read in it is still the same."""
    if not record["run_id"].startswith(f"{run.run_id}-"):  # It ran none of the user's code.
        return record["run_id"] == run.run_id
    reads = {k: v for k, v in json.loads(record["versions"]).items() if k not in NOT_READ}
    return all(version == version_of(name, run.setting.config) for name, version in reads.items())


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
        run["setting_id"] = former_keys.setting_id(run["config"])
        # Runs share these, which keeps a large folder small in memory.
        run["config"] = configs.setdefault(run["setting_id"], former_keys.completed(run["config"]))
        run["versions"] = sys.intern(run["versions"])
        if run["finished"] > runs.setdefault(run["run_id"], run)["finished"]:
            runs[run["run_id"]] = run
    return list(runs.values())

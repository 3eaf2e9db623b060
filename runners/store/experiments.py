"""Which runs or which study make up an experiment, so that its figures use nothing else."""

import contextlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
import pyarrow as pa

from runners.store.files import write_atomically
from runners.store.fingerprint import digest, own_code, releases
from runners.store.traces import (
    FORMAT_VERSION,
    Damaged,
    Store,
    parquet_bytes,
    read_table,
    refuse_newer,
)
from runners.store.written import write


def stored_study(
    study: dict[str, Any], store: Store, compute: Callable[[dict[str, Any]], list[dict[str, Any]]]
) -> Path:
    """Compute the study's table unless it is stored, and return its file."""
    path = study_path(study, store)
    with contextlib.suppress(FileNotFoundError, Damaged):
        read_table(path)
        return path
    rows = [row | {"format_version": FORMAT_VERSION} for row in compute(study)]
    write_atomically(path, parquet_bytes(pa.Table.from_pylist(rows)))
    return path


def record(name: str, content: dict[str, Any], store: Store) -> None:
    manifest = {"format_version": FORMAT_VERSION, "name": name} | content
    path = f"experiments/{quote(name, safe='')}.json"
    write(store.folder, [(path, json.dumps(manifest).encode())])


def load_experiments(store: Store, runs: pd.DataFrame, notes: list[str]) -> dict[str, pd.DataFrame]:
    """Return each recorded experiment's rows of `runs`, or its study with the config in `attrs`."""
    frames = {}
    for path in sorted(store.folder.glob("experiments/*.json")):
        try:
            manifest = json.loads(path.read_bytes())
            refuse_newer(path, manifest["format_version"])
            if "study" in manifest:
                frame = read_table(store.folder / "studies" / manifest["file"]).to_pandas()
                frame.attrs["config"] = manifest["study"]
            else:
                frame = _select(manifest, runs, notes)
        except (Damaged, OSError, ValueError, KeyError, TypeError) as error:
            notes.append(f"The experiment in {path} cannot be read; run it again. {error}")
            continue
        if len(frame):
            frames[manifest["name"]] = frame
    return frames


def _select(manifest: dict[str, Any], runs: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Return the runs in the experiment's own order."""
    wanted = [(setting, seed) for setting, seeds in manifest["seeds"].items() for seed in seeds]
    keys = pd.DataFrame(wanted, columns=["setting_id", "seed"]).drop_duplicates()
    found = keys.merge(runs) if len(runs) else runs
    if len(found) < len(keys):
        notes.append(
            f"Experiment {manifest['name']} lacks {len(keys) - len(found)} of its {len(keys)} "
            "runs; run it again."
        )
    found.attrs["is_whole"] = len(found) == len(keys) and bool(found["finished"].all())
    return found


def study_path(study: dict[str, Any], store: Store) -> Path:
    code = own_code("runners.run.studies", "nlqn.paper.direction")
    name = f"{study['kind']}-{digest(study, code, releases())}"
    return store.folder / "studies" / f"{name}.parquet"

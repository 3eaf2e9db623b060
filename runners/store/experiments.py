"""Which runs or which study make up an experiment, so that its figures use nothing else."""

import json
from typing import Any
from urllib.parse import quote

import pandas as pd

from runners.store.traces import FORMAT_VERSION, Damaged, Store, read_table, refuse_newer
from runners.store.written import write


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

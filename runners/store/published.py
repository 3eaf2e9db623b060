"""The folder of published results, which only `nlqn publish` writes."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from runners.errors import UserError
from runners.store.fingerprint import ROOT
from runners.store.parsing import rows_of
from runners.store.traces import Store, package_versions, packed

NAME, VERSIONS = "published", "versions.json"


def within(results: Path) -> Path | None:
    return results / NAME if (results / NAME / VERSIONS).is_file() else None


def nearest(results: Path) -> Path | None:
    """Look in the results folder, in the working directory's and in that of the clone."""
    return within(results) or within(Path("results")) or within(ROOT / "results")


def refuse_writing(folder: Path) -> None:
    for place in (folder.resolve(), *folder.resolve().parents):
        if place.name == NAME and within(place.parent):
            raise UserError(
                f"only `make publish` writes to {folder}: name another folder, as results=DIR to "
                "run or as out=DIR to report"
            )


def stored_files(store: Store, experiments: dict[str, pd.DataFrame]) -> Iterator[tuple[str, bytes]]:
    """Yield a results folder that has these experiments alone, with one file of traces for each."""
    seen: set[str] = set()
    for name, frame in experiments.items():
        manifest = (store.folder / "experiments" / f"{name}.json").read_bytes()
        yield f"experiments/{name}.json", manifest
        if "run_id" not in frame:
            study = f"studies/{json.loads(manifest)['file']}"
            yield study, (store.folder / study).read_bytes()
        elif len(runs := frame[~frame["run_id"].isin(seen)]):
            seen.update(runs["run_id"])
            times = runs.set_index("run_id")[["written", "seconds"]].round(4).to_dict("index")
            tables = map(rows_of, map(Path, runs["file"]), runs["run_id"])
            yield f"traces/{name}.parquet", packed(tables, times)


def versions(folder: Path, experiments: dict[str, pd.DataFrame]) -> bytes:
    """Return the versions behind each experiment, and keep those of the others in `folder`."""
    path = folder / VERSIONS
    found: dict[str, Any] = json.loads(path.read_bytes()) if path.exists() else {}
    for name, frame in experiments.items():
        is_study = "versions" not in frame  # It was computed with today's NumPy and SciPy.
        texts = [json.dumps(package_versions())] if is_study else frame["versions"].unique()
        found[name] = [json.loads(text) for text in texts]
    lines = (f" {json.dumps(name)}: {json.dumps(found[name])}" for name in sorted(found))
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()

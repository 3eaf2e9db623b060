"""The samples of the experiments that run no solver, with a file for each setting."""

import contextlib
import json
import time
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from runners.store.files import write_atomically
from runners.store.fingerprint import digest, own_code, releases, run_code, version_of
from runners.store.states import problem_id
from runners.store.traces import FORMAT_VERSION, Damaged, Inputs, Store, parquet_bytes, read_table

Study = dict[str, Any]


def path_of(study: Study, store: Store) -> Path:
    return store.folder / "studies" / f"{study['kind']}-{digest(study, _code(study))}.parquet"


def is_stored(study: Study, store: Store) -> bool:
    """Say whether today's code has made its file, from what a user's code would read today."""
    with contextlib.suppress(FileNotFoundError, Damaged, KeyError, TypeError):
        return _is_current(json.loads(read_table(path_of(study, store)).schema.metadata[b"study"]))
    return False


def save(study: Study, store: Store, rows: list[dict[str, Any]], reads: Inputs) -> None:
    facts = {"config": study, "code": _code(study), "versions": reads, "written": time.time()}
    table = pa.Table.from_pylist([row | {"format_version": FORMAT_VERSION} for row in rows])
    data = parquet_bytes(table.replace_schema_metadata({"study": json.dumps(facts)}))
    write_atomically(path_of(study, store), data)


def load_studies(stores: list[Store], notes: list[str]) -> list[pd.DataFrame]:
    """Return the samples of each setting, with its config in `attrs`.

    As with runs, today's state of the code counts, or else the latest, and all settings of one
    problem are in one state of it.
    """
    found = []
    for path in (
        p for store in stores for p in sorted(store.folder.glob("studies/[!._]*.parquet"))
    ):
        try:
            table = read_table(path)
        except Damaged as error:
            notes.append(f"{error}. It is left out; the command that made it will redo it.")
            continue
        # Up to version 0.1.0, only an experiment's manifest held a study's config.
        if facts := (table.schema.metadata or {}).get(b"study"):
            found.append((json.loads(facts), table))
    found.sort(key=lambda each: (not _is_current(each[0]), -each[0]["written"]))

    frames: dict[str, pd.DataFrame] = {}
    states: dict[str, dict[str, str]] = {}
    for facts, table in found:
        config, state = facts["config"], _state_of_problem(facts)
        known = states.setdefault(problem_id(config.get("problem", {})), state)
        if digest(config) not in frames and state | known == known | state:
            frames[digest(config)] = frame = table.to_pandas()
            frame.attrs["config"] = config
    if lost := len({digest(facts["config"]) for facts, _ in found}) - len(frames):
        notes.append(f"{lost} setting(s) of angles, from another state of a problem, are left out.")
    return list(frames.values())


def _code(study: Study) -> str:
    """Return the hashes of a study's code. The first is that of its problem, or else empty."""
    ours = digest(own_code("runners.run.studies", "nlqn.paper"), releases())
    return f"{run_code(study)}-{ours}" if "problem" in study else f"-{ours}"


def _is_current(facts: dict[str, Any]) -> bool:
    config, reads = facts["config"], facts["versions"].items()
    try:
        return _code(config) == facts["code"] and all(version_of(n, config) == v for n, v in reads)
    except (OSError, ImportError, KeyError, TypeError):  # A file, package or problem has gone.
        return False


def _state_of_problem(facts: dict[str, Any]) -> dict[str, str]:
    reads = {name: v for name, v in facts["versions"].items() if name.startswith("problem.")}
    return reads | {"problem": facts["code"].split("-")[0]}

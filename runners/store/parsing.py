"""From a parquet file of traces, which may hold any number of runs, to a record of each run."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from runners.errors import one_line
from runners.store.traces import SCHEMA, SINCE_FORMAT_2, Damaged, read_table

Record = dict[str, Any]
NUMBER = (int, float)
# What a report needs of a stored config.
CONFIG_TYPES: dict[str, dict[str, Any]] = {
    "problem": {"name": str, "function": str, "dim": int, "gap": NUMBER, "box": list}
    | {"minimum": (*NUMBER, type(None)), "bounds": (list, type(None))},
    "solver": {"name": str, "method": str},
}
NEVER_NULL = ("run_id", "problem", "dim", "solver", "seed", "evals", "best_f")


def read_runs(path: Path, faults: list[str]) -> list[Record]:
    """Return each run's last row, with its improvements as arrays. The rows may be in any order.

    What cannot be read is named in `faults`.
    """
    try:
        table = _in_schema(read_table(path), path)
    except FileNotFoundError:
        return []  # A running sweep may just have finished it.
    except Damaged as error:
        faults.append(str(error))
        return []
    times = _times(table)
    ids = table["run_id"].combine_chunks().dictionary_encode()
    owners = ids.indices.to_numpy()
    evals, values = table["evals"].to_numpy(), table["best_f"].to_numpy()
    is_end = table["config"].is_valid().to_numpy()
    ends = {end["run_id"]: end for end in table.filter(is_end).to_pylist()}
    order = np.lexsort((-values, evals, owners))
    order = order[~is_end[order]]
    parts = np.split(order, np.searchsorted(owners[order], np.arange(1, len(ids.dictionary))))
    runs = []
    for run_id, rows in zip(ids.dictionary.to_pylist(), parts, strict=True):
        try:
            run = _record(ends.get(run_id), evals[rows], values[rows])
        except ValueError as error:
            faults.append(f"{path} is damaged (run {run_id}: {error})")
            continue
        runs.append(run | {"written": 0.0, "seconds": np.nan} | times.get(run_id, {}))
    return runs


def rows_of(path: Path, run_id: str) -> pa.Table:
    table = _in_schema(read_table(path), path)
    return table.filter(table["run_id"].to_numpy() == run_id)


def _in_schema(table: pa.Table, path: Path) -> pa.Table:
    """A file that pandas has written has other types, and one of format 1 fewer columns."""
    try:
        if not table.schema.equals(SCHEMA):
            for name in set(SINCE_FORMAT_2) - set(table.column_names):
                table = table.append_column(name, pa.nulls(len(table)))
            schema = SCHEMA.with_metadata(table.schema.metadata or {})
            table = table.select(SCHEMA.names).cast(schema)
    except (pa.ArrowException, KeyError, ValueError) as error:
        raise Damaged(f"{path} is damaged ({one_line(error)})") from error
    if empty := [name for name in NEVER_NULL if table[name].null_count]:
        raise Damaged(f"{path} is damaged (the column {empty[0]} has empty cells)")
    return table


def _times(table: pa.Table) -> dict[str, dict[str, float]]:
    """Return when each run was written and how long it took, as far as the metadata says."""
    metadata = table.schema.metadata or {}
    try:
        if b"runs" in metadata:
            found = json.loads(metadata[b"runs"])
        else:  # Before runs were timed, a file had one time.
            found = {name: {"written": metadata[b"written"]} for name in table["run_id"].unique()}
        return {str(name): {k: float(v) for k, v in own.items()} for name, own in found.items()}
    except (AttributeError, KeyError, TypeError, ValueError):
        return {}


def _record(end: Record | None, evals: Any, values: Any) -> Record:
    if end is None:
        raise ValueError("it lacks the row of the run's end")
    if not (np.diff(values) <= 0).all() or np.isnan(end["best_f"]):
        raise ValueError("its best_f does not fall")
    if None in (end["stop"], end["code"]):
        raise ValueError("its stop or code is empty")
    _json_object(end, "versions")
    return end | {
        "config": _checked_config(_json_object(end, "config")),
        "best_x": np.array(end["best_x"] or [], dtype=float),
        "trace_evals": evals,
        "trace_f": values,
    }


def _json_object(end: Record, column: str) -> dict[str, Any]:
    try:
        found = json.loads(end[column])
    except (TypeError, ValueError):
        found = None
    if not isinstance(found, dict):
        raise ValueError(f"its {column} is no JSON object")
    return found


def _checked_config(config: dict[str, Any]) -> dict[str, Any]:
    def refuse(key: str) -> ValueError:
        return ValueError(f"its config is not nlqn's, as it has no valid {key}")

    for part, types in CONFIG_TYPES.items():
        if not isinstance(config.get(part), dict):
            raise refuse(part)
        for key, kind in types.items():
            if not isinstance(config[part].get(key, ...), kind):
                raise refuse(f"{part}.{key}")
        if not isinstance(config[part].get("options", {}), dict):
            raise refuse(f"{part}.options")
    if not (isinstance(config.get("budget"), int) and config["budget"] > 0):
        raise refuse("budget")
    for key in ("dim", "gap"):
        if not config["problem"][key] > 0:
            raise refuse(f"problem.{key}")
    return config

"""The files of a results folder. docs/results.md describes the format."""

import json
import platform
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from runners.errors import UserError, one_line
from runners.store.files import write_atomically
from runners.store.ids import Run

FORMAT_VERSION = 2
PACKAGES = ("nlqn", "numpy", "scipy", "cma", "hydra-core", "pyarrow")
SCHEMA = pa.schema(
    {
        "run_id": pa.string(),
        "problem": pa.string(),
        "dim": pa.int64(),
        "solver": pa.string(),
        "seed": pa.int64(),
        "evals": pa.int64(),
        "nfev": pa.int64(),
        "njev": pa.int64(),
        "best_f": pa.float64(),
        "format_version": pa.int64(),
        # These are null except in the row of the run's end.
        "stop": pa.string(),
        "best_x": pa.list_(pa.float64()),
        "config": pa.string(),
        "code": pa.string(),
        "versions": pa.string(),
        "constr_nfev": pa.int64(),
        "constr_njev": pa.int64(),
    }
)
SINCE_FORMAT_2 = ("constr_nfev", "constr_njev")
INTERRUPTED, RAISED = "interrupted", "error: "  # How the `stop` of an unfinished run begins.
Inputs = dict[str, str]  # The version of each file and package that a user's code has read.


class Progress(Protocol):
    """What a counter has seen of a run."""

    nfev: int
    njev: int
    best_f: float
    best_x: Any
    constraint_calls: dict[str, int]
    improvements: list[tuple[int, int, float]]


class Damaged(Exception):
    """A stored file cannot be read, and can be computed again."""


@dataclass(frozen=True)
class Store:
    folder: Path

    def unfinished_path(self, run: Run) -> Path:
        return self.folder / "unfinished" / f"{run.unfinished_id}.parquet"

    def save(self, run: Run, counter: Progress, stop: str, reads: Inputs, seconds: float) -> None:
        table = _table(run, run_id := run.whole_id(reads), counter, stop, reads, seconds=seconds)
        write_atomically(self.folder / "traces" / f"{run_id}.parquet", parquet_bytes(table))
        self.unfinished_path(run).unlink(missing_ok=True)

    def save_unfinished(self, run: Run, counter: Progress | None, stop: str, reads: Inputs) -> None:
        """Note a run that has begun or failed. It counts as unsolved, and it will be retried."""
        table = _table(run, run.unfinished_id, counter, stop, reads)
        write_atomically(self.unfinished_path(run), parquet_bytes(table))


@cache
def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def parquet_bytes(table: pa.Table, **options: Any) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True, **options)
    return sink.getvalue().to_pybytes()


def read_table(path: Path) -> pa.Table:
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise FileNotFoundError(f"{path} does not exist") from None
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from error
    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        table = file.read(use_threads=False)
        refuse_newer(path, int(table["format_version"].to_numpy().max()))
    except (pa.ArrowException, OSError, KeyError, IndexError, TypeError, ValueError) as error:
        raise Damaged(f"{path} is damaged ({one_line(error)})") from error
    return table


def refuse_newer(path: Path, format_version: int) -> None:
    if format_version > FORMAT_VERSION:
        raise UserError(
            f"{path} has format {format_version}, and this nlqn reads up to format "
            f"{FORMAT_VERSION}: upgrade nlqn"
        )


def packed(tables: Iterable[pa.Table], times: dict[str, dict[str, float]]) -> bytes:
    """Return one file for many runs. `times` has each run's `written` and `seconds`."""
    table = pa.concat_tables(table.replace_schema_metadata() for table in tables)
    return parquet_bytes(
        table.replace_schema_metadata({"runs": json.dumps(times)}),
        compression_level=19,
        use_dictionary=False,  # Counts rise in small steps, and no value comes twice.
        column_encoding=dict.fromkeys(("evals", "nfev", "njev"), "DELTA_BINARY_PACKED")
        | {"best_f": "BYTE_STREAM_SPLIT"},
    )


def _table(
    run: Run, run_id: str, counter: Progress | None, stop: str, reads: Inputs, **times: float
) -> pa.Table:
    rows, best_x = [(0, 0, np.inf)], None
    if counter is not None:
        rows = [*counter.improvements, (counter.nfev, counter.njev, counter.best_f)]
        best_x = counter.best_x
    nfev, njev, best_f = map(np.array, zip(*rows, strict=True))
    config = run.setting.config
    in_every_row = {
        "run_id": run_id,
        "problem": config["problem"]["name"],
        "dim": config["problem"]["dim"],
        "solver": config["solver"]["name"],
        "seed": run.seed,
        "format_version": FORMAT_VERSION,
    }
    at_the_end: dict[str, Any] = {
        "stop": stop,
        "best_x": best_x,
        "config": json.dumps(config),
        "code": run.setting.code,
        "versions": json.dumps(package_versions() | dict(sorted(reads.items()))),
    } | (dict.fromkeys(SINCE_FORMAT_2, 0) if counter is None else counter.constraint_calls)
    blanks = [None] * (len(rows) - 1)
    columns: dict[str, Any] = {"evals": nfev + njev, "nfev": nfev, "njev": njev, "best_f": best_f}
    columns |= {name: [value] * len(rows) for name, value in in_every_row.items()}
    columns |= {name: [*blanks, value] for name, value in at_the_end.items()}
    # The times are outside the columns, so that equal runs give equal tables.
    metadata = {"runs": json.dumps({run_id: times | {"written": time.time()}})}
    return pa.table(columns, schema=SCHEMA.with_metadata(metadata))

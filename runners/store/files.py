"""Atomic writes: a file is whole or absent."""

import contextlib
import os
import time
import uuid
from pathlib import Path

from runners.errors import UserError

ABANDONED_AFTER_SECONDS = 3600
TEMPORARY = ".nlqn-{}.tmp"  # Parquet readers skip names that begin with a dot.


def write_atomically(path: Path, data: bytes) -> None:
    temporary = path.with_name(TEMPORARY.format(uuid.uuid4().hex))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(data)
        os.replace(temporary, path)
    except BaseException as error:
        with contextlib.suppress(OSError):
            temporary.unlink()
        if isinstance(error, OSError):
            raise UserError(f"cannot write {path}: {error.strerror}") from error
        raise


def check_writable(folder: Path) -> None:
    """Fail before a long run does, not after it."""
    probe = folder / TEMPORARY.format(uuid.uuid4().hex)
    try:
        write_atomically(probe, b"probe")
    except UserError as error:
        raise UserError(str(error).replace(str(probe), f"to {folder}")) from error
    probe.unlink()


def remove_abandoned(folder: Path) -> None:
    """Remove what killed writers left. A recent file may belong to a sweep that still runs."""
    for path in folder.glob("*/" + TEMPORARY.format("[0-9a-f]" * 32)):
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                path.unlink()

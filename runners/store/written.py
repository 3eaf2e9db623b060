"""Output files, with a record of them, so that no command destroys a file of the user's."""

import contextlib
import fnmatch
import hashlib
import json
import sys
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from runners.store.files import write_atomically

RECORD, REPLACED = ".nlqn-written.json", "replaced"
FORMATS = ("png", "pdf", "svg")


def write(folder: Path, files: Iterable[tuple[str, bytes]], *stale: str) -> None:
    """Write the files, and remove what an earlier call has made of other numbers.

    That is whatever else matches a pattern of `stale`, and a changed picture's other formats, as
    far as it is in the record and unchanged. Any other file that is in the way is first copied.
    """
    record: dict[str, str] = {}
    with contextlib.suppress(OSError, ValueError, TypeError):  # Then no file counts as ours.
        record |= json.loads((folder / RECORD).read_bytes())
    aside = folder / REPLACED / f"{datetime.now():%Y-%m-%d_%H-%M-%S_%f}"
    written, unchanged = set[str](), set[str]()
    try:
        for name, data in files:
            old, new = _hash_of(folder / name), hashlib.sha256(data).hexdigest()
            if old not in (None, new, record.get(name)):
                write_atomically(aside / name, (folder / name).read_bytes())
            write_atomically(folder / name, data)
            unchanged |= _formats(name) if old == new and name.endswith(".csv") else set()
            record[name] = new
            written.add(name)
        matched = {name for pattern in stale for name in fnmatch.filter(record, pattern)}
        matched.update(*(_formats(name) for name in written if name in _formats(name)))
        for name in (matched - written - unchanged) & record.keys():
            is_inside = not (Path(name).is_absolute() or ".." in Path(name).parts)
            if _hash_of(folder / name) == record.pop(name) and is_inside:
                (folder / name).unlink()
    finally:
        if aside.exists():
            what = "files that were in the way, and are not as nlqn wrote them, are kept in"
            print(f"nlqn: {what} {aside}", file=sys.stderr)
        if written:
            write_atomically(folder / RECORD, json.dumps(record, indent=0, sort_keys=True).encode())


def _hash_of(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _formats(name: str) -> set[str]:
    return {f"{name.rpartition('.')[0]}.{format}" for format in FORMATS}

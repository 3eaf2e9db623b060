"""The checkpoint's file: a header and checksummed records. docs/long-runs.md has the format."""

import contextlib
import json
import os
import struct
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from nlqn.core.checkpoint.lock import Lock

MAGIC = b"nlqn checkpoint "
FORMAT_VERSION = 2
LONGEST_HEADER = 2**16  # A limit of size.
SYNC_SECONDS = 5.0  # By judgement: what a power cut may lose, against the cost of a sync.
OPEN_FLAGS = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)
CHECKSUM = struct.Struct("<I")


class Record(NamedTuple):
    """One entry of the log."""

    tag: bytes
    body: bytes
    end: int  # Its offset in the file.


def packed(tag: bytes, body: bytes) -> bytes:
    return tag + body + CHECKSUM.pack(zlib.crc32(tag + body))


class LogFile:
    """Holds the file's lock. Nothing is changed before `begin` or `append`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._file = os.fdopen(os.open(path, OPEN_FLAGS, 0o666), "r+b")
        except OSError as error:
            raise self.refusal(f"cannot be opened: {error.strerror}") from error
        self._synced, self.first, self._end = time.monotonic(), 0, 0
        self._is_written = self._has_failed = False
        self._lock: Lock | None = None
        try:
            self._take_lock()
            self.header = self._read_header()
        except BaseException:
            self.close()
            raise

    def refusal(self, reason: str) -> ValueError:
        return ValueError(f"checkpoint {self.path} {reason}")

    def close(self) -> None:
        if self._file.closed:
            return
        # After a failed write, closing tries the same bytes again.
        failed_again = contextlib.suppress(*[OSError] * self._has_failed)
        with failed_again, self._naming_the_file(), self._file, contextlib.ExitStack() as last:
            if self._lock:
                last.callback(self._lock.release)
            if self._is_written:
                os.fsync(self._file.fileno())

    def begin(self, header: dict[str, Any]) -> None:
        self.header = header
        self.append(MAGIC + f"{FORMAT_VERSION}\n{json.dumps(header)}\n".encode())
        self.first = self._end
        with contextlib.suppress(OSError):  # Not every system can sync the folder's new entry.
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def append(self, data: bytes) -> None:
        with self._naming_the_file():
            if not self._is_written:  # Drop a torn last record.
                self._file.truncate(self._end)
                self._is_written = True
            self._file.seek(self._end)
            self._file.write(data)
            self._file.flush()
            self._end += len(data)
            if time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def scan(self, sizes: dict[bytes, int]) -> Iterator[Record]:
        """Yield every whole record, and find where the next one belongs."""
        self._end = self.first
        while record := self.read(self._end, sizes):
            self._end = record.end
            yield record
        last = min(os.fstat(self._file.fileno()).st_size, self._end + 2 * max(sizes.values()) + 16)
        if any(self.read(offset, sizes) for offset in range(self._end + 1, last)):
            raise self.refusal(
                f"is damaged at byte {self._end:,}: cut a copy off there to keep what came before"
            )

    def read(self, offset: int, sizes: dict[bytes, int]) -> Record | None:
        self._file.seek(offset)
        if (tag := self._file.read(1)) not in sizes:
            return None
        rest = self._file.read(sizes[tag] + CHECKSUM.size)
        body = rest[: sizes[tag]]
        is_whole = packed(tag, body) == tag + rest
        return Record(tag, body, offset + 1 + len(rest)) if is_whole else None

    @contextlib.contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._has_failed, error.filename = True, str(self.path)
            raise

    def _take_lock(self) -> None:
        try:
            self._lock = Lock(self.path, self._file.fileno())
        except (BlockingIOError, PermissionError):
            raise self.refusal("is in use by another run") from None
        except OSError:
            pass  # Some network file systems have no locks.

    def _read_header(self) -> dict[str, Any] | None:
        """Return None for a file that is empty, or was torn within its header."""
        first, second = self._file.readline(100), self._file.readline(LONGEST_HEADER)
        if MAGIC.startswith(first):
            return None
        version = first.removeprefix(MAGIC).strip()
        if not (first.startswith(MAGIC) and version.isdigit()):
            raise self.refusal("is not an nlqn checkpoint: choose another path")
        if int(version) > FORMAT_VERSION:
            raise self.refusal(
                f"has format {int(version)}, and this nlqn reads up to format {FORMAT_VERSION}: "
                "upgrade nlqn"
            )
        if not second.endswith(b"\n") and second.isascii() and len(second) < LONGEST_HEADER:
            return None
        try:
            header = dict(json.loads(second))
        except (ValueError, TypeError):
            raise self.refusal("has a damaged header") from None
        self.first = self._end = len(first) + len(second)
        return header

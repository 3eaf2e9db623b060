"""Keeps a second run, in this process or another, out of a checkpoint."""

import os
import sys
from pathlib import Path

_held: set["Lock"] = set()


class Lock:
    """An exclusive lock by flock. POSIX's lockf would end when the file is closed elsewhere."""

    def __init__(self, path: Path, descriptor: int) -> None:
        """Raise BlockingIOError or PermissionError if the file is in use."""
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            self._descriptor = os.open(path, os.O_RDWR)
            _held.add(self)
            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                self._forget()
                raise

    def release(self) -> None:
        if sys.platform != "win32" and self in _held:
            import fcntl

            # Closing is not enough, since a new child process may share the descriptor.
            fcntl.flock(self._descriptor, fcntl.LOCK_UN)
            self._forget()

    def _forget(self) -> None:
        _held.remove(self)
        os.close(self._descriptor)


def _leave_to_the_parent() -> None:
    """A worker that outlives a killed run must not keep the next one out."""
    for lock in list(_held):
        lock._forget()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_the_parent)

"""What a user's code reads, as Python's audit events show it."""

import os
import site
import sys
import sysconfig
import time
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from runners.store import fingerprint

INSTALLED = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    *(folder for folder in sys.path if any(Path(folder).glob("*.dist-info"))),
    *(fingerprint.ROOT / name for name in fingerprint.OWN_PACKAGES),
    *("/proc", "/sys", "/dev"),
)
EVENTS = {"open", "exec", "import", "os.listdir", "os.scandir", "ctypes.dlopen", "sqlite3.connect"}
# A file that these modules open is opened for an import, a traceback or a hash, and is no input.
MACHINERY = ("importlib._bootstrap", "importlib.metadata", "linecache", fingerprint.__name__)
CLOCK_TICK = 0.02  # Seconds by which a file's time may lag behind the clock.


def is_users(path: Any) -> bool:
    whole = Path(os.path.abspath(path))
    return not any(whole.is_relative_to(str(folder)) for folder in INSTALLED)


@dataclass
class Reads:
    """The version of each input of a user's file, under the names of `fingerprint.version_of`."""

    file: Path
    inputs: dict[Path, dict[str, str]] = field(default_factory=dict)
    written: set[Path] = field(default_factory=set)
    since: float = 0.0  # When the present run, or the loading, began.

    def versions(self) -> dict[str, str]:
        """A file that the code writes too is its log or its scratch space, and no input."""
        own = (each for path, each in self.inputs.items() if path not in self.written)
        return {name: version for each in own for name, version in each.items()}

    def note(self, event: str, arguments: tuple[Any, ...]) -> None:
        """`arguments` are the event's, as in Python's table of audit events."""
        given = arguments[0].co_filename if event == "exec" else arguments[event == "import"]
        if not isinstance(given, str | bytes | os.PathLike):
            return
        is_code, given = event in ("exec", "import"), os.fsdecode(given)
        if not is_users(path := Path(os.path.abspath(given))) or not (is_code or _is_by_user()):
            return
        if event == "open" and arguments[2] & (os.O_TRUNC | os.O_APPEND | os.O_CREAT):
            self.written |= {path, path.parent}
        elif path not in self.inputs and (version := fingerprint.content(path)):
            if self.since - CLOCK_TICK <= path.stat().st_mtime <= time.time() and path != self.file:
                return  # It is newer than the run, as the output of a simulator is.
            name = os.path.relpath(path, self.file.parent) if os.path.isabs(given) else f"./{given}"
            self.inputs[path] = {":" if path == self.file else f":{name}": version}
        if event == "exec" and path in self.inputs:
            self.inputs[path] |= fingerprint.imported_by(path)


def _is_by_user() -> bool:
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if str(frame.f_globals.get("__name__")).startswith(MACHINERY):
            return False
        if os.path.isabs(source := frame.f_code.co_filename) and is_users(source):
            break
    return True

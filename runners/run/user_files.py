"""Users' Python files. Each has its own helpers, and every run finds it as it was once loaded.

A file is loaded by its path, so that its name cannot hide ours. Loading can be slow, so it is
repeated only after a run has changed something in the file's modules.
"""

import hashlib
import random
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import cloudpickle
import numpy as np

from runners.errors import UserError, one_line
from runners.run.reads import EVENTS, Reads, is_users
from runners.store.fingerprint import code_files, digest


@dataclass
class UserFile:
    module: ModuleType
    reads: Reads
    folders: list[str]  # Its own, and those that it has added to sys.path.
    modules: dict[str, ModuleType] = field(default_factory=dict)  # It and its helpers.
    state: Any = None


_loaded: dict[str, UserFile] = {}
_running: list[UserFile] = []


@contextmanager
def isolated(config: dict[str, Any], versions: dict[str, str]) -> Iterator[None]:
    """Call the config's user code in here. The versions of all it has read go into `versions`."""
    paths = code_files(config)
    files = {path: loaded(path) for path in paths.values()}
    try:
        with _importable(list(files.values())) if files else nullcontext():
            yield
    finally:
        for key, path in paths.items():
            found = files[path].reads.versions()
            versions |= {key + name if name[0] == ":" else name: v for name, v in found.items()}
        for path, file in files.items():
            if file.state is None or file.state != _state(file):
                del _loaded[path]


def loaded(path: str) -> UserFile:
    if path in _loaded:
        return _loaded[path]
    _install_hooks()
    module = ModuleType(f"nlqn_user_{digest(path)}")
    module.__file__ = path
    file = UserFile(module, Reads(Path(path)), [str(Path(path).parent)], {module.__name__: module})
    _seed()  # Data that the file draws must be the same in every run.
    try:
        with _importable([file]) as helpers:
            exec(compile(Path(path).read_bytes(), path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise UserError(f"{path} cannot be loaded: {one_line(error)}") from error
    file.modules |= helpers
    _state(file)  # Pickling adds attributes to classes, so only the second hash is stable.
    file.state, _loaded[path] = _state(file), file
    return file


@contextmanager
def _importable(files: list[UserFile]) -> Iterator[dict[str, ModuleType]]:
    """Yield a dict that gets the user's modules at the end, when they leave `sys.modules`."""
    known, search = set(sys.modules), list(sys.path)
    _running[:], found = files, dict[str, ModuleType]()
    for file in files:
        file.reads.since = time.time()
        sys.modules |= {n: m for n, m in file.modules.items() if len(_beside(n.split(".")[0])) < 2}
    try:
        yield found
    finally:
        _running.clear()
        found |= {n: m for n in sys.modules.keys() - known if _is_users(m := sys.modules[n])}
        for name in found:
            del sys.modules[name]
        for folder in filter(is_users, [each for each in sys.path if each not in search]):
            sys.path.remove(folder)
            files[0].folders.append(folder)


def _seed() -> None:
    np.random.seed(0)  # noqa: NPY002
    random.seed(0)


def _is_users(module: Any) -> bool:
    names = getattr(module, "__dict__", {})
    places = [names["__file__"]] if names.get("__file__") else names.get("__path__", ())
    return any(Path(place).exists() and is_users(place) for place in places)


def _state(file: UserFile) -> Any:
    """Return a hash of all that the file's modules hold, or None if pickling cannot show it."""
    _seed()  # SciPy's distributions hold the global generator, which each run seeds anyway.
    hashed, modules = hashlib.sha256(), file.modules.values()
    contents = [{k: v for k, v in vars(m).items() if not k.startswith("__")} for m in modules]
    # A module that cannot be imported has its functions and classes pickled with what they hold.
    sys.modules.update(dict.fromkeys(file.modules))  # type: ignore[arg-type]
    try:
        cloudpickle.dump(contents, SimpleNamespace(write=hashed.update), protocol=5)
    except Exception:
        return None
    finally:
        for name in file.modules:
            del sys.modules[name]
    return hashed.digest(), len(file.reads.inputs)


def _beside(name: str) -> list[ModuleSpec]:
    """Return the different modules of this name beside the files that are running."""
    specs = (PathFinder.find_spec(name, file.folders) for file in _running)
    return list({s.origin or str(s.submodule_search_locations): s for s in specs if s}.values())


def _find_helper(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
    """This is asked after every other way of importing has failed."""
    if len(specs := _beside(name) if path is None else []) > 1:
        raise ImportError(f"two of this run's files have a {name}: import it at their top")
    return specs[0] if specs else None


def _observe(event: str, arguments: tuple[Any, ...]) -> None:
    """Tell the file whose code has caused the event."""
    if _running and event in EVENTS:
        owners = {id(vars(m)): file for file in _running for m in file.modules.values()}
        frames = (id(frame.f_globals) for frame, _ in traceback.walk_stack(sys._getframe()))
        next((owners[f] for f in frames if f in owners), _running[0]).reads.note(event, arguments)


@cache
def _install_hooks() -> None:
    sys.meta_path.append(SimpleNamespace(find_spec=_find_helper))
    sys.addaudithook(_observe)
    sys.dont_write_bytecode = True  # A cached helper can outlive an edit in the same second.

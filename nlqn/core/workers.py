"""Parallel calls of the user's functions."""

import contextlib
import math
import multiprocessing
import os
import pickle
import sys
import threading
import time
import traceback
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from nlqn.core.arguments import whole_number
from nlqn.core.functions import Functions
from nlqn.core.space import Array

TASKS_PER_PROCESS = 4  # As in `multiprocessing.Pool.map`. It evens out calls at little cost.
MOST_ON_WINDOWS = 61  # As `ProcessPoolExecutor` documents.
SIZE_ATTRIBUTES = ("_processes", "_max_workers", "num_workers")  # Pool, Executor, mpi4py

_installed: Functions  # In a process of our own pool.


@dataclass(frozen=True)
class Pool:
    """`apply(method, deadline, blocks)` gives, in order, each block's result, or its RemoteError.

    A block whose turn comes after the deadline is not evaluated, and gives None.
    """

    apply: Callable[[str, float, list[Array]], Iterable[Any]]
    size: Callable[[], float]
    submit: Callable[[str, float, Array], Any] | None = None  # For one block. It gives a future.


def usable_cores() -> int:
    """Return the cores that this process may use, which a scheduler or taskset may limit."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def open_pool(workers: Any, functions: Functions, singly: bool, stack: ExitStack) -> Pool | None:
    """Return the pool that `workers` describes, or None for calls in this process.

    With `singly`, no finished result waits for the others of its task. `stack` ends the pool.
    """
    if callable(getattr(workers, "submit", None)):

        def submit(*call: Any) -> Any:
            # Dask would answer an equal call from memory, but noise needs a fresh draw.
            return workers.submit(_attempt, functions, *call, uuid.uuid4().hex)

        def submit_all(method: str, deadline: float, blocks: list[Array]) -> Iterable[Any]:
            return (future.result() for future in [submit(method, deadline, x) for x in blocks])

        return Pool(submit_all, partial(_size_behind, workers), submit)
    if callable(workers):
        return Pool(partial(_through_map, workers, functions), partial(_size_behind, workers))
    size = usable_cores() if workers == -1 else whole_number("workers", workers)
    if sys.platform == "win32":
        size = min(size, MOST_ON_WINDOWS)
    if size == 1:
        return None

    executor = ProcessPoolExecutor(size, initializer=_install, initargs=(functions,))

    def apply(method: str, deadline: float, blocks: list[Array]) -> Iterable[Any]:
        chunk = 1 if singly else max(1, len(blocks) // (TASKS_PER_PROCESS * size))
        return executor.map(partial(_attempt_installed, method, deadline), blocks, chunksize=chunk)

    stack.callback(executor.shutdown, cancel_futures=True)
    return Pool(apply, lambda: size, lambda *call: executor.submit(_attempt_installed, *call))


def _size_behind(mapper: Callable[..., Any]) -> float:
    """Return how many workers a map has. If it does not tell, each point is a task of its own."""
    if mapper is map:
        return 1
    owner = getattr(getattr(mapper, "func", mapper), "__self__", mapper)
    if callable(threads := getattr(owner, "nthreads", None)):  # Dask
        return sum(threads().values()) or math.inf
    sizes = (getattr(owner, name, None) for name in SIZE_ATTRIBUTES)
    return next((size for size in sizes if isinstance(size, int) and size > 0), math.inf)


def _through_map(
    mapper: Callable[..., Any],
    functions: Functions,
    method: str,
    deadline: float,
    blocks: list[Array],
) -> Iterator[Any]:
    # Dask's map gives futures.
    results = mapper(partial(_attempt, functions, method, deadline), blocks)
    return (item.result() if callable(getattr(item, "result", 0)) else item for item in results)


def _install(functions: Functions) -> None:
    global _installed
    _installed = functions
    np.random.seed()  # noqa: NPY002  # Or forked processes would all draw the same noise.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot end its pool, which would wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt_installed(method: str, deadline: float, block: Array) -> Any:
    return _attempt(_installed, method, deadline, block)


def _attempt(functions: Functions, method: str, deadline: float, block: Array, *_: str) -> Any:
    if time.time() > deadline:
        return None
    try:
        return getattr(functions, method)(block)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        return RemoteError(error)  # Raising it would discard the batch's other results.


@dataclass(frozen=True)
class RemoteError:
    """An exception on its way out of a worker, where a failure to pickle would lose it or hang."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        """Only bytes and text travel, so that this process and the other can both fail safely."""
        error, kind = self.error, type(self.error)
        held = {name: value for name, value in vars(error).items() if _pickled(value)}
        text = _text(error)
        built_in = next(base for base in kind.__mro__ if base.__module__ == "builtins")
        ways: tuple[Any, ...] = (
            error,
            (kind, error.args, held),  # As its __init__ may take other arguments.
            (kind, (text,), held),
            (built_in, (f"{kind.__qualname__}: {text}",), {}),
        )
        trace = "".join(traceback.format_exception(error))
        return _arrived, ([_pickled(way) for way in ways], kind.__qualname__, text, trace)


def _arrived(ways: list[bytes], name: str, text: str, trace: str) -> RemoteError:
    """Take the first way that gives the same text."""
    error: BaseException = RuntimeError(f"{name}: {text}")
    for way in ways:
        with contextlib.suppress(Exception):
            if _text(found := _rebuilt(pickle.loads(way))) in (text, f"{name}: {text}"):
                error = found
                break
    # Past add_note, which an exception that is a frozen dataclass would refuse.
    vars(error).setdefault("__notes__", []).append(f"In the worker:\n{trace}")
    return RemoteError(error)


def _rebuilt(loaded: Any) -> BaseException:
    if isinstance(loaded, BaseException):
        return loaded
    kind, args, held = loaded
    error = kind.__new__(kind, *args)
    vars(error).update(held)
    return error


def _pickled(thing: Any) -> bytes:
    try:
        return pickle.dumps(thing)
    except Exception:
        return b""


def _text(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return ""

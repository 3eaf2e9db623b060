"""Parallel calls of the user's functions."""

import os
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from nlqn.arguments import whole_number
from nlqn.calls import UserFunctions
from nlqn.space import Array

TASKS_PER_PROCESS = 4  # Enough to even out uneven calls, few enough to keep messages cheap.

_installed: UserFunctions  # In a process of our own pool.


@dataclass(frozen=True)
class Pool:
    """`apply(method, blocks)` gives, in order, each block's result or its exception."""

    apply: Callable[[str, list[Array]], Iterable[Any]]
    size: int


@contextmanager
def open_pool(workers: Any, functions: UserFunctions) -> Iterator[Pool | None]:
    """Yield the pool that `workers` describes, or None for calls in this process."""
    cores = os.cpu_count() or 1
    if callable(workers):
        yield Pool(partial(_through_map, workers, functions), cores)
        return
    size = cores if workers == -1 else whole_number("workers", workers)
    if size == 1:
        yield None
        return

    executor = ProcessPoolExecutor(size, initializer=_install, initargs=(functions,))

    def apply(method: str, blocks: list[Array]) -> Iterable[Any]:
        chunk = max(1, len(blocks) // (TASKS_PER_PROCESS * size))
        return executor.map(partial(_attempt_installed, method), blocks, chunksize=chunk)

    try:
        yield Pool(apply, size)
    finally:
        executor.shutdown(cancel_futures=True)


def _through_map(
    mapper: Callable[..., Any], functions: UserFunctions, method: str, blocks: list[Array]
) -> Iterator[Any]:
    # Dask's map gives futures.
    results = mapper(partial(_attempt, functions, method), blocks)
    return (item.result() if callable(getattr(item, "result", 0)) else item for item in results)


def _install(functions: UserFunctions) -> None:
    global _installed
    _installed = functions


def _attempt_installed(method: str, block: Array) -> Any:
    return _attempt(_installed, method, block)


def _attempt(functions: UserFunctions, method: str, block: Array) -> Any:
    try:
        return getattr(functions, method)(block)
    except Exception as error:
        # Returned, since raising would discard the other results of the batch.
        error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
        return error

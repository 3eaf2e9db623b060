"""One interface to the three kinds of `workers`: a number, an executor and a map."""

import contextlib
import math
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from nlqn.core.functions import Functions
from nlqn.core.space import Array
from nlqn.core.workers.errors import RemoteError, attempt
from nlqn.core.workers.processes import start_processes

SIZE_ATTRIBUTES = ("_processes", "_max_workers", "num_workers")  # Pool, Executor, mpi4py
POLL_SECONDS = 0.1  # The longest time that a Ctrl-C waits to be noticed.


class Pool(NamedTuple):
    """Both `map` and `submit` take the name of a method of `Functions`, and a deadline."""

    size: Callable[[], float]
    submit: Callable[[str, float, Array], Any] | None = None  # It returns a future.
    map: Callable[[str, float, list[Array]], Iterable[Any]] | None = None

    def start(self, method: str, deadline: float, blocks: list[Array]) -> Iterable[Any]:
        """Return a future or a result for each block of points, in order."""
        if self.submit:
            return [self.submit(method, deadline, block) for block in blocks]
        return self.map(method, deadline, blocks) if self.map else ()


def open_pool(workers: Any, functions: Functions, stack: contextlib.ExitStack) -> Pool | None:
    """Return the pool that `workers` describes, or None for calls in this process."""
    if callable(getattr(workers, "submit", None)):
        return Pool(partial(_size_of, workers), submit=partial(_submit, workers, functions))
    if callable(workers):
        return Pool(partial(_size_of, workers), map=partial(_map, workers, functions))
    size, submit = start_processes(workers, functions, stack)
    return Pool(lambda: size, submit) if submit else None


def result_of(task: Any, interrupts: list[BaseException] | None = None) -> Any:
    """Wait for a task, and return its result or its exception. None means that it did not run.

    Once there are `interrupts`, a task that has not finished is cancelled.
    """
    if callable(getattr(task, "result", None)):
        while interrupts is not None and not task.done():
            if interrupts:
                task.cancel()
                return None
            with contextlib.suppress(Exception):
                task.result(POLL_SECONDS)
        try:
            task = task.result()
        except Exception as error:  # The executor has failed, as when a worker is killed.
            return error
    return task.error if isinstance(task, RemoteError) else task


@dataclass(frozen=True)
class _Call:
    """Dask answers equal tasks from memory, but noise needs fresh draws, so no two are equal."""

    functions: Functions
    method: str
    deadline: float
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __call__(self, item: Array | tuple[int, Array]) -> Any:
        block = item[1] if isinstance(item, tuple) else item
        return attempt(self.functions, self.method, self.deadline, block)


def _submit(executor: Any, functions: Functions, method: str, deadline: float, block: Array) -> Any:
    return executor.submit(_Call(functions, method, deadline), block)


def _map(mapper: Any, functions: Functions, method: str, deadline: float, blocks: list[Any]) -> Any:
    if len({block.tobytes() for block in blocks}) < len(blocks):
        blocks = list(enumerate(blocks))  # Numbers make repeated draws at one point differ.
    return mapper(_Call(functions, method, deadline), blocks)


def _size_of(workers: Callable[..., Any]) -> float:
    """Return how many workers an executor or a map has, or inf if it does not tell."""
    owner = getattr(getattr(workers, "func", workers), "__self__", workers)
    if callable(threads := getattr(owner, "nthreads", None)):  # Dask
        return sum(threads().values()) or math.inf
    sizes = [1] if workers is map else [getattr(owner, name, None) for name in SIZE_ATTRIBUTES]
    return next((size for size in sizes if isinstance(size, int) and size > 0), math.inf)

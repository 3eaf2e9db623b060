"""Our own worker processes, for `workers=N`."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from typing import Any

import numpy as np

from nlqn.core.arguments import whole_number
from nlqn.core.functions import Functions
from nlqn.core.interrupts import holding_interrupts
from nlqn.core.space import Array
from nlqn.core.workers.errors import RemoteError, attempt

MOST_ON_WINDOWS = 61  # As `ProcessPoolExecutor` documents.

# The state of a worker process.
_functions: Functions
_is_calling = _is_interrupted = False


def start_processes(
    workers: Any, functions: Functions, stack: ExitStack
) -> tuple[int, Callable[..., Any] | None]:
    """Return their number and what submits a call, or None for one worker. `stack` ends them."""
    size = _usable_cores() if workers == -1 else whole_number("workers", workers)
    if (size := min(size, MOST_ON_WINDOWS) if sys.platform == "win32" else size) == 1:
        return size, None
    ends_calls = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    executor = ProcessPoolExecutor(size, initializer=_install, initargs=(functions, ends_calls))
    stack.callback(executor.shutdown, cancel_futures=True)
    with holding_interrupts():
        executor.submit(int)  # It forks now, as a fork is unsafe once the run has a second thread.
    return size, lambda *call: executor.submit(_attempt, *call)


def _usable_cores() -> int:
    """A scheduler or taskset may allow fewer cores than the machine has."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _install(functions: Functions, ends_calls: bool) -> None:
    """`ends_calls` says whether Ctrl-C raises in the parent, and so should end a call here."""
    global _functions
    _functions = functions
    if ends_calls:
        signal.signal(signal.SIGINT, _interrupt)
    np.random.seed()  # noqa: NPY002  # Or forked processes would all draw the same noise.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _interrupt(*_: Any) -> None:
    """Ctrl-C ends only a call. Elsewhere, the worker may hold a lock that the others wait for."""
    global _is_interrupted, _is_calling
    _is_interrupted, was_calling, _is_calling = True, _is_calling, False
    if was_calling:
        raise KeyboardInterrupt


def _end_with_parent() -> None:
    """A parent that is killed cannot end its pool, which would wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt(method: str, deadline: float, block: Array) -> Any:
    global _is_calling
    _is_calling = not _is_interrupted
    try:
        if _is_calling:
            return attempt(_functions, method, deadline, block)
        return RemoteError(KeyboardInterrupt())
    finally:
        _is_calling = False

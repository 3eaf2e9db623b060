"""Clocks and memory."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

Rows = Iterator[dict[str, Any]]


def seconds(action: Callable[[], Any]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def fastest(repeats: int, *actions: Callable[[], Any]) -> list[float]:
    """Return each action's least time. They take turns, so that a busy spell hits all alike."""
    rounds = [[seconds(action) for action in actions] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def in_new_process(code: str, *args: str) -> tuple[float, float, str]:
    """Run Python code, and return its seconds, its peak resident MiB and its output (Linux)."""
    # VmHWM, as ru_maxrss would start from this process's own peak.
    peak = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", f"{code}\n{peak}", *args],
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    *lines, kibibytes = output.splitlines()
    return time.perf_counter() - start, int(kibibytes) / 1024, "\n".join(lines)


class Stopwatch:
    """Adds up the time spent inside the functions that it wraps."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def wrap(self, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def timed(argument: Any) -> Any:
            start = time.perf_counter()
            result = function(argument)
            self.seconds += time.perf_counter() - start
            return result

        return timed

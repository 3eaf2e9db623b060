import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest

import nlqn


def block_widths(ripples, workers):
    widths = []

    def fun(columns):
        widths.append(columns.shape[1])
        return ripples.value(columns.T), ripples.gradient(columns.T).T

    options = {"variant": "paper", "k": 60, "budget": 122, "vectorized": True, "rng": 0}
    nlqn.minimize(fun, np.ones(3), jac=True, workers=workers, **options)
    return [width for width in widths if width > 1]


def test_a_map_gets_as_many_blocks_as_it_has_workers(ripples):
    with ThreadPoolExecutor(5) as pool:
        assert block_widths(ripples, pool.map) == [12] * 5


def test_all_cores_are_those_that_the_process_may_use(ripples):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert block_widths(ripples, -1) == [60]
    finally:
        os.sched_setaffinity(0, allowed)


class TwoArguments(Exception):
    def __init__(self, step, size):
        super().__init__(f"step {step} has size {size}")


class Reworded(Exception):
    def __init__(self, step):
        super().__init__(f"step {step} failed")


class HoldsALock(Exception):
    def __init__(self):
        super().__init__("step 17 is locked")
        self.lock = threading.Lock()


@dataclass(frozen=True)
class Frozen(Exception):
    step: int

    def __str__(self):
        return f"step {self.step}"


def local_error():
    class Local(KeyError):
        def __str__(self):
            return "step 17 is local"

    return Local()


ERRORS = {
    "arguments": (lambda: TwoArguments(17, 1e9), TwoArguments),
    "reworded": (lambda: Reworded(17), Reworded),
    "lock": (HoldsALock, HoldsALock),
    "frozen": (lambda: Frozen(17), Frozen),
    "lambda": (lambda: TypeError("step 17", lambda: 0), TypeError),
    "local": (local_error, LookupError),
    "exit": (lambda: SystemExit("step 17"), SystemExit),
}


def diverging(x, name):
    if multiprocessing.parent_process() is not None:
        raise ERRORS[name][0]()
    return x @ x


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("name", ERRORS)
def test_any_exception_arrives_from_a_worker_with_its_text_and_traceback(name):
    with multiprocessing.Pool(2) as pool:
        for workers in (2, lambda *task: pool.map_async(*task).get(timeout=60)):
            with pytest.raises(ERRORS[name][1]) as caught:
                nlqn.minimize(diverging, [1, 2], args=name, workers=workers, rng=0)
            assert str(caught.value).count("step 17") == 1
            assert "step step" not in str(caught.value)
            assert "in diverging" in caught.value.__notes__[0]
            assert caught.value.nlqn_result.fun <= 5


PARENT = """
import multiprocessing, os, signal, nlqn
def fun(x):
    return x @ x
def die(x):
    print(len(multiprocessing.active_children()), flush=True)
    os.kill(os.getpid(), signal.SIGTERM)
if __name__ == "__main__":
    nlqn.minimize(fun, [1.0, 2, 3], workers=3, callback=die)
"""


def test_workers_end_with_a_parent_that_is_killed(tmp_path):
    """They hold its output open, so that reading it would never end."""
    (script := tmp_path / "parent.py").write_text(PARENT)
    ended = subprocess.run([sys.executable, script], stdout=subprocess.PIPE, timeout=60)
    assert ended.returncode
    assert int(ended.stdout) > 1


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    def pool(size, **_):
        raise LookupError(size)

    monkeypatch.setattr("nlqn.core.workers.processes.ProcessPoolExecutor", pool)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(LookupError, match="61"):
        nlqn.minimize(np.sum, [1.0], workers=128)

import multiprocessing
import os
import pickle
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


def noisy_bowl(x):
    rng = np.random.default_rng()
    return x @ x + rng.normal(), 2 * x + rng.normal(size=len(x))


def test_a_map_that_remembers_equal_tasks_still_draws_anew():
    """Dask's does."""

    def remembering(function, items):
        return [memory.setdefault(pickle.dumps((function, x)), function(x)) for x in items]

    memory = {}
    options = {"jac": True, "noisy": True, "budget": 600, "rng": 0}
    assert nlqn.minimize(noisy_bowl, [2.0, 2.0], workers=remembering, **options).fun_error > 0.02


SCRIPT_WITH_AN_ERROR = """
import os, nlqn
from joblib.externals.loky import get_reusable_executor
class Diverged(Exception):
    def __init__(self, step):
        super().__init__(f"at step {step}")
        self.step = step
def fun(x, parent):
    if os.getpid() != parent:
        raise Diverged(17)
    return x @ x
try:
    nlqn.minimize(fun, [1.0, 2.0], (os.getpid(),), workers=get_reusable_executor(1))
except Diverged as error:
    print(error, error.step)
"""


def test_a_scripts_own_exception_class_arrives_from_loky():
    pytest.importorskip("joblib")
    said = subprocess.check_output([sys.executable, "-c", SCRIPT_WITH_AN_ERROR], text=True)
    assert said == "at step 17 17\n"


INTERRUPTED = """
import os, select, signal, time, nlqn
def fun(x):
    is_long = trial >= 10 and os.getpid() != os.getsid(0) and time.time() > began + 0.5
    time.sleep(100 if is_long else 0.001)
    return x @ x, 2 * x
signal.signal(signal.SIGINT, signal.default_int_handler)
for trial in range(12):
    (begun, tell), began = os.pipe(), time.time()
    if not (child := os.fork()):
        os.setsid()
        signal.alarm(30)
        options = {"workers": 4, "batch_size": 4, "lockstep": trial % 2 == 0, "budget": 10**6}
        options["callback"] = lambda x: os.write(tell, b".")
        try:
            nlqn.minimize(fun, [3.0, 1.0], jac=True, **options)
        except KeyboardInterrupt as error:
            os._exit(not error.nlqn_result.nfev)
        finally:
            os._exit(2)
    select.select([begun], [], [], 3)
    time.sleep(0.03 + 0.002 * trial + (trial >= 10))
    os.killpg(child, signal.SIGINT)
    print(os.waitpid(child, 0)[1], end="", flush=True)
"""


def test_ctrl_c_to_all_processes_ends_the_run_with_its_result():
    """The last two trials interrupt calls that would take long."""
    ended = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True)
    assert ended.stdout == 12 * "0"
    assert "Traceback" not in ended.stderr

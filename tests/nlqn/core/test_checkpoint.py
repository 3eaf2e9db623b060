import contextlib
import itertools
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import nlqn

SAMPLE = Path(__file__).parents[2] / "data" / "checkpoint1" / "run.ckpt"
SAMPLE_BEST = 1.989918114186583
CHECK_CALLS = 2  # Of `fun` on each resumption, and at most as many of `jac`.
X0 = [4.0, -3.0, 2.5]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


@pytest.fixture
def run(ripples, path):
    def call(fun=ripples.value, x0=X0, **options):
        defaults = {"jac": ripples.gradient, "budget": 900, "rng": 0, "checkpoint": path}
        return nlqn.minimize(fun, x0, **defaults | options)

    return call


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"jac": None},
        {"variant": "paper"},
        {"batch_size": 6},
        {"target": 1e-9, "budget": 5000},
        {"constraints": LinearConstraint([[1, 1, 1]], 3, 3), "budget": 300},
    ],
    ids=lambda options: " ".join(options),
)
def test_a_file_cut_anywhere_goes_on_to_the_same_end(run, ripples, path, assert_same, options):
    unbroken = run(checkpoint=None, **options)
    assert_same(run(**options), unbroken)
    whole = path.read_bytes()
    for size in [0, 5, 40, *np.random.default_rng(0).integers(len(whole), size=5), len(whole)]:
        path.write_bytes(whole[:size])
        ripples.calls = 0
        assert_same(run(**options), unbroken)
    assert CHECK_CALLS <= ripples.calls <= 2 * CHECK_CALLS


@pytest.mark.filterwarnings("ignore:.*fork")
def test_many_kills_pay_for_no_finished_call_twice(run, ripples, path, tmp_path, assert_same):
    tally = tmp_path / "calls"

    def counted(x):
        with tally.open("ab") as file:
            file.write(b".")
        time.sleep(2e-4)
        return ripples.value(x)

    options = {"fun": counted, "jac": None, "rng": None, "budget": 2000}
    tally.touch()
    kills = np.sort(np.random.default_rng(0).integers(1, 1500, size=20))
    for calls in kills:
        if (child := os.fork()) == 0:
            try:
                run(**options)
            finally:
                os._exit(0)
        deadline = time.monotonic() + 30
        while tally.stat().st_size < calls and time.monotonic() < deadline:
            time.sleep(1e-3)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    result = run(**options)
    assert result.nfev <= tally.stat().st_size <= result.nfev + (1 + CHECK_CALLS) * len(kills)
    header = path.read_bytes().splitlines(keepends=True)[:2]
    path.write_bytes(b"".join(header))  # The generator's state, and no evaluation.
    assert_same(run(**options), result)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"jac": None}, {"variant": "paper"}], ids=str)
def test_a_larger_budget_goes_on(run, ripples, options, assert_same):
    for resumed, budget in enumerate((70, 333, 600, 1500)):
        result = run(budget=budget, **options)
        assert budget - 50 < (paid := result.nfev + result.njev) <= budget
        assert resumed * CHECK_CALLS <= ripples.calls - paid <= 2 * resumed * CHECK_CALLS
    ripples.calls = 0
    assert_same(run(budget=1500, **options), result)
    assert ripples.calls <= 2 * CHECK_CALLS


def test_other_points_are_reported_and_nothing_is_lost(run, ripples, assert_same):
    first = run()
    with pytest.warns(RuntimeWarning, match="other points"):
        second = run(budget=1200, without=["hops", "starts"])
    assert second.fun <= first.fun
    assert second.funl[0] <= first.funl[0]
    assert ripples.calls - 2 * CHECK_CALLS <= second.nfev + second.njev <= 1200
    assert_same(run(budget=1200, without=["hops", "starts"]), second)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x0": [1, 2, 3]}, "x0"),
        ({"x0": [1, 2]}, "x0"),
        ({"bounds": [(-9, 9)] * 3}, "bounds"),
        ({"rng": 1}, "rng"),
        ({"fun": lambda x: x @ x}, "fun at x0"),
        ({"constraints": LinearConstraint([[1, 1, 1]], 3)}, "constraints"),
    ],
)
def test_another_problem_is_refused_and_the_file_untouched(run, path, options, cause):
    run()
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"run.ckpt belongs to another problem.*{cause}"):
        run(**options)
    assert path.read_bytes() == before


@pytest.mark.parametrize("offset", [0, 1e9])
def test_new_data_is_refused_wherever_the_function_keeps_it(run, tmp_path, offset):
    def fun(x):
        return offset + np.sum((x - np.loadtxt(tmp_path / "data")) ** 2)

    (tmp_path / "data").write_text("1 2 3")
    first = run(fun, jac=None, budget=60)
    assert run(lambda x: fun(x), jac=None, budget=60).fun == first.fun
    (tmp_path / "data").write_text("1 2 3.01")
    with pytest.raises(ValueError, match=r"run\.ckpt belongs to another problem"):
        run(fun, jac=None, budget=60)


def test_constraints_that_agree_only_at_the_start_are_refused(run):
    run(x0=[0, 0, 0], budget=50, constraints=LinearConstraint([1, 1, 1], 3))
    with pytest.raises(ValueError, match="different constraints"):
        run(x0=[0, 0, 0], budget=50, constraints=LinearConstraint([1, 2, 1], 3))


def test_the_lock_outlasts_a_copy_of_the_file(path, tmp_path):
    script = f"import nlqn; nlqn.Optimizer({X0}, checkpoint={str(path)!r})"
    with contextlib.closing(nlqn.Optimizer(X0, checkpoint=path)):
        shutil.copy(path, tmp_path / "backup")
        assert (
            b"in use" in subprocess.run([sys.executable, "-c", script], capture_output=True).stderr
        )


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_worker_that_outlives_a_kill_holds_no_lock(path):
    (ready, signal_ready), (gate, open_gate) = os.pipe(), os.pipe()
    if (child := os.fork()) == 0:
        try:
            _search = nlqn.Optimizer(X0, checkpoint=path)
            if os.fork() == 0:
                os.write(signal_ready, b".")
                os.read(gate, 1)
        finally:
            os._exit(0)
    os.close(signal_ready)
    try:
        assert os.read(ready, 1) == b"."
        os.waitpid(child, 0)
        nlqn.Optimizer(X0, checkpoint=path).close()
    finally:
        os.write(open_gate, b".")


def test_closing_syncs_every_byte(run, path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor)))
    run(budget=50)
    assert (synced[-1].st_ino, synced[-1].st_size) == (path.stat().st_ino, path.stat().st_size)


def test_a_function_that_agrees_only_at_the_start_is_refused(run, ripples):
    run()
    with pytest.raises(ValueError, match="fun at the best point"):
        run(lambda x: ripples.value(x) + np.sum((x - X0) ** 2))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda _: b"time,signal\n0,1\n", "not an nlqn checkpoint"),
        (lambda data: data.replace(b"checkpoint 2", b"checkpoint 9", 1), "upgrade"),
        (lambda data: data[:5000] + b"###" + data[5003:], "damaged at byte"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused_and_untouched(run, path, change, cause):
    run()
    path.write_bytes(data := change(path.read_bytes()))
    with pytest.raises(ValueError, match=cause):
        run()
    assert path.read_bytes() == data


def test_a_file_in_use_is_refused(run, path):
    holder = nlqn.Optimizer(X0, checkpoint=path)
    with contextlib.closing(holder), pytest.raises(ValueError, match="in use"):
        run()


@pytest.mark.filterwarnings("ignore:.*other points")
def test_format_1_keeps_opening(run, ripples, path):
    """The sample holds the fixture's call with a budget of 200."""
    shutil.copy(SAMPLE, path)
    stored = run(budget=200)
    assert stored.funl[0] == pytest.approx(stored.fun) == SAMPLE_BEST
    result = run(budget=260)
    assert ripples.calls <= 60 + 4 * CHECK_CALLS
    np.testing.assert_array_equal(stored.jac, ripples.gradient(stored.x))
    assert result.nfev + result.njev > 250
    assert result.fun <= SAMPLE_BEST


@pytest.mark.parametrize("source", ["jac", "joint", "fun_and_jac"])
def test_a_mended_gradient_is_refused(run, ripples, path, source, variant):
    def call(sign):
        def both(x):
            return ripples.value(x), ripples.gradient(x) * [1, sign, 1]

        given = {"jac": lambda x: both(x)[1]} if source == "jac" else {"jac": None, source: both}
        given = {"fun": both, "jac": True} if source == "joint" else given
        return run(budget=60, variant=variant, **given)

    call(-1)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=r"run\.ckpt belongs to another problem.*mended jac"):
        call(1)
    assert path.read_bytes() == before


@pytest.mark.parametrize("ending", [KeyError, signal.SIGINT])
@pytest.mark.parametrize("vectorized", [False, True])
def test_the_finished_calls_of_a_broken_batch_are_kept(
    run, ripples, assert_same, ending, vectorized
):
    """A batch's first task fails or hangs, once the three others have ended."""

    def fun(x):
        if threading.current_thread() is not threading.main_thread() and next(tasks) == 0:
            while len(finished) < 4:
                time.sleep(0.01)
            time.sleep(0.2)
            if ending is signal.SIGINT:
                os.kill(os.getpid(), ending)
                is_over.wait(30)
            raise KeyError
        finished.append(x.size // 3)
        return ripples.value(x.T), ripples.gradient(x.T).T

    tasks, finished, is_over = itertools.count(), [], threading.Event()
    options = {"jac": True, "variant": "paper", "k": 8 if vectorized else 4, "budget": 300}
    with ThreadPoolExecutor(4) as pool:
        options |= {"workers": pool, "vectorized": vectorized}
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises((KeyError, KeyboardInterrupt)) as caught:
            run(fun, **options)
        signal.signal(signal.SIGINT, handler)
        is_over.set()
        assert caught.value.nlqn_result.nfev >= sum(finished)
        result = run(fun, **options)
        assert sum(finished) == result.nfev + CHECK_CALLS
        assert_same(run(fun, **options), result)
        assert run(fun, **options | {"checkpoint": None}).fun == result.fun

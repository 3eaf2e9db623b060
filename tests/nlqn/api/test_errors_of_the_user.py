"""Errors that count as NaN, and errors that must arrive as they were raised."""

import errno
import itertools
import math
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pytest

import nlqn


@pytest.mark.parametrize(
    "outside", [math.log, math.sqrt, math.log1p, math.acos, math.acosh, math.atanh, math.gamma]
)
def test_a_domain_error_of_math_counts_as_nan(outside, minimize):
    def fun(x):
        return outside(-3.0) if x[0] < 0.5 else (x[0] - 1) ** 2

    with pytest.warns(RuntimeWarning, match="count as NaN"):
        assert minimize(fun, [3.0], bounds=[(-5, 5)], budget=500).x == pytest.approx(1, abs=1e-3)
    with pytest.warns(RuntimeWarning, match="count as NaN"):
        fit = nlqn.least_squares(lambda x: [fun(x), x[0] - 1], [3.0], bounds=(-5, 5), budget=200)
    assert fit.x == pytest.approx(1)
    with pytest.raises(ValueError, match=r"domain|expected"):
        minimize(fun, [0.0])


@pytest.mark.parametrize("where", ["fun", "paper", "hop", "constraint", "residuals"])
def test_stop_iteration_reaches_the_user(where):
    def until(count, x):
        return x if next(calls) < count else next(iter(()))

    calls = itertools.count()
    limit = {"type": "ineq", "fun": lambda x: until(30, x[0])}
    runs = {
        "fun": lambda: nlqn.minimize(lambda x: until(30, x @ x), [1, 2]),
        "paper": lambda: nlqn.minimize(lambda x: until(30, x @ x), [1, 2], variant="paper"),
        "hop": lambda: nlqn.minimize(lambda x: x @ x, [1, 2], hop=lambda x, rng: until(0, x)),
        "constraint": lambda: nlqn.minimize(lambda x: x @ x, [1, 2], constraints=limit),
        "residuals": lambda: nlqn.least_squares(lambda x: until(6, np.sin(x) + 2), [1, 2]),
    }
    with pytest.raises(StopIteration) as caught:
        runs[where]()
    assert caught.value.nlqn_result.nfev


def test_the_users_own_generator_keeps_its_runtime_error():
    def fun(x):
        return sum(next(iter(())) for _ in x)

    with pytest.raises(RuntimeError, match="generator raised"):
        nlqn.minimize(fun, [1.0])


FULL_DISK = """
import resource, signal, sys, numpy as np, nlqn
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
try:
    nlqn.{call}(lambda x: {value}, [1, 2], budget=5000, checkpoint=sys.argv[1], rng=0)
except OSError as error:
    print(error.errno, error.filename, np.isfinite(error.nlqn_result.fun).all())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It has no limit on a file's size.")
@pytest.mark.parametrize(("call", "value"), [("minimize", "x @ x"), ("least_squares", "x * x + 1")])
def test_a_full_disk_names_the_file_and_keeps_the_result(call, value, tmp_path):
    script, path = FULL_DISK.format(call=call, value=value), tmp_path / "run.ckpt"
    said = subprocess.check_output([sys.executable, "-c", script, path], text=True)
    assert said.split() == [str(errno.EFBIG), str(path), "True"]


class Unstable(ValueError):
    pass


def raising(error):
    def fail():
        raise error

    return fail


FAILURES = {
    "LinAlgError": lambda: np.linalg.cholesky(-np.eye(2)),
    "ZeroDivisionError": lambda: 1 / 0,
    "Unstable": raising(Unstable("it blew up")),
    "ValueError": lambda: np.empty(0),
}


@pytest.mark.parametrize("name", FAILURES)
def test_a_chosen_point_never_ends_the_run(name, minimize):
    def fun(x):
        if x[0] < 0:
            failed.append(x)
            return FAILURES[name]()
        return (x - 1) @ (x - 1)

    failed = []
    with pytest.warns(RuntimeWarning) as said:
        result = minimize(fun, [3.0, 2.0], jac=lambda x: 2 * (x - 1), bounds=[(-5, 5)] * 2)
    assert result.x == pytest.approx([1, 1])
    (message,) = (str(warning.message) for warning in said)
    assert f"{len(failed):,} did" in message
    assert f"The first was {name}" in message
    assert str(failed[0]) in message


@pytest.mark.parametrize("where", ["jac", "fit's jac", "constraint", "constraint's jac"])
def test_a_derivative_or_a_constraint_may_fail_only_after_the_start(where):
    def run(edge):
        def checked(function):
            return lambda x: function(x) if x[0] < edge else FAILURES["Unstable"]()

        box, limit = [(-5, 5)] * 2, {"type": "ineq", "fun": lambda x: 9 - x.sum()}
        options = {"budget": 600, "rng": 0}
        if where == "fit's jac":
            jac = checked(lambda x: np.eye(2))
            return nlqn.least_squares(lambda x: x, [1, 2], jac, (-5, 5), **options)
        if where == "constraint":
            options["constraints"] = limit | {"fun": checked(limit["fun"])}
        if where == "constraint's jac":
            options["constraints"] = limit | {"jac": checked(lambda x: -np.ones(2))}
        jac = checked(lambda x: 2 * x) if where == "jac" else lambda x: 2 * x
        return nlqn.minimize(lambda x: x @ x, [1, 2], jac=jac, bounds=box, **options)

    with pytest.warns(RuntimeWarning, match="The first was Unstable"):
        assert run(edge=1.5).x == pytest.approx([0, 0], abs=1e-6)
    with pytest.raises(Unstable):
        run(edge=0.5)


def test_a_slow_call_is_named_while_it_runs(monkeypatch):
    def fun(x):
        if next(calls) == 300:
            assert is_said.wait(30)
            slow.append(x)
        return x @ x

    monkeypatch.setattr("nlqn.core.slow_calls.LEAST_SECONDS", 0.04)
    calls, is_said, slow, said = itertools.count(), threading.Event(), [], []
    with warnings.catch_warnings(action="always"):
        warnings.showwarning = lambda message, *_: (said.append(str(message)), is_said.set())
        nlqn.minimize(fun, [1.0, 2.0], budget=400, rng=0)
    assert len(said) == 1
    assert f"A call at {slow[0]} has taken" in said[0]
    assert "give bounds" in said[0]


def test_calls_that_are_all_slow_get_no_warning(monkeypatch):
    monkeypatch.setattr("nlqn.core.slow_calls.LEAST_SECONDS", 0.004)
    with warnings.catch_warnings(record=True, action="always") as said:
        nlqn.minimize(lambda x: time.sleep(0.03) or x @ x, [1.0], budget=5)
    assert not said

"""Errors that count as NaN, and errors that must arrive as they were raised."""

import errno
import itertools
import math
import subprocess
import sys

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

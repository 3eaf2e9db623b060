"""`lockstep=False`, and workers with `submit`."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, rosen, rosen_der

import nlqn

X0, WORKERS = np.array([3.3, -2.4, 1.6, 4.1]), 6
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*fork")


@pytest.fixture
def executor():
    with ThreadPoolExecutor(WORKERS) as pool:
        yield pool


class Uneven:
    """Rastrigin's function, whose calls end out of order. It keeps those that have ended."""

    def __init__(self, before=lambda number: None):
        self.before, self.numbers, self.ended = before, itertools.count(), []

    def value(self, x):
        self.before(number := next(self.numbers))
        time.sleep(1e-4 * (number % 7 == 0))
        self.ended.append(value := np.sum((x - 0.7) ** 2 + 20 * np.sin(np.pi * (x - 0.7)) ** 2))
        return value

    def gradient(self, x):
        return 2 * (x - 0.7) + 20 * np.pi * np.sin(2 * np.pi * (x - 0.7))

    def both(self, x):
        return self.value(x), self.gradient(x)

    def run(self, workers, source="joint", **options):
        functions = {
            "joint": {"fun": self.both, "jac": True},
            "separate": {"fun": self.value, "jac": self.gradient},
            "paired": {"fun": self.value, "fun_and_jac": self.both},
            "differences": {"fun": self.value},
        }[source]
        options = {"bounds": [(-5, 5)] * 4, "rng": 0, "budget": 1500, "lockstep": False} | options
        return nlqn.minimize(x0=X0, workers=workers, **functions, **options)


SOURCES = ["joint", "separate", "paired", "differences"]


def test_an_executor_gives_the_serial_result_in_lockstep(executor, assert_same):
    plain = Uneven().run(1, lockstep=True, batch_size=4)
    only_submit = SimpleNamespace(submit=executor.submit)
    assert_same(Uneven().run(only_submit, lockstep=True, batch_size=4), plain)


def test_an_executor_serves_a_fit(executor):
    t = np.linspace(0, 1, 9)
    result = nlqn.least_squares(lambda p: p[0] * t + p[1] - 2 * t, [1, 1], workers=executor, rng=0)
    assert result.x == pytest.approx([2, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("slow", "others"),
    [(3, 100), (200, 100), (200, 5000)],
    ids=["in the first descent", "later", "until the search stagnates"],
)
def test_the_others_go_on_while_one_call_hangs(executor, slow, others):
    is_overtaken, waits = threading.Event(), []

    def before(number):
        if number == slow:
            waits.append(is_overtaken.wait(40))
        if number == slow + others:
            is_overtaken.set()

    Uneven(before).run(executor, budget=1500 + 2 * others)
    assert waits == [True]


def test_as_many_calls_are_under_way_as_there_are_workers(executor):
    meeting = threading.Barrier(WORKERS, timeout=20)
    Uneven(lambda number: 60 <= number < 60 + 3 * WORKERS and meeting.wait()).run(executor)
    assert not meeting.broken


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("budget", [1, 2, 9, 101, 1500])
def test_every_call_counts_and_the_budget_holds(executor, source, budget):
    result = (function := Uneven()).run(executor, source, budget=budget)
    assert result.nfev == len(function.ended)
    assert 0.9 * budget - 12 <= result.nfev + result.njev <= budget
    assert not function.ended or result.fun == pytest.approx(min(function.ended), 1e-9)


@pytest.mark.parametrize("source", SOURCES)
def test_calls_under_way_at_the_target_count_too(executor, source):
    result = (function := Uneven()).run(executor, source, target=1e-8, budget=100_000)
    assert (result.status, result.nfev) == (0, len(function.ended))


def test_it_works_in_processes_and_on_columns():
    options = {"jac": rosen_der, "target": 1e-9, "rng": 0, "lockstep": False}
    assert nlqn.minimize(rosen, [-1.2, 1], workers=2, **options).success
    with ThreadPoolExecutor(3) as pool:
        assert nlqn.minimize(rosen, [-1.2, 1], workers=pool, vectorized=True, **options).success


def test_it_works_under_constraints_and_noise(executor):
    options = {"workers": executor, "lockstep": False, "rng": 0, "budget": 3000, "sigma0": 2}
    plane, rng = LinearConstraint([1, 1], 2, np.inf), np.random.default_rng(0)
    result = nlqn.minimize(lambda x: (x @ x, 2 * x), [3, 0], jac=True, constraints=plane, **options)
    assert result.x == pytest.approx([1, 1], abs=1e-5)

    def noisy(x):
        return x @ x + rng.normal(0, 0.1), 2 * x + rng.normal(0, 0.1, 2)

    result = nlqn.minimize(noisy, [3, 0], jac=True, noisy=True, **options)
    assert np.abs(result.x).max() < 0.1
    assert result.fun_error < 0.05


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("end", ["budget", "target", "callback", "error", "time"])
def test_a_checkpoint_loses_no_call(executor, tmp_path, source, end):
    def before(number):
        if number == 150 and end == "error":
            raise OSError("the node went down")
        time.sleep(0.3 * (number == 150 and end == "time"))

    options = {
        "budget": {"budget": 403},
        "target": {"target": 2.5},
        "callback": {"callback": lambda intermediate_result: intermediate_result.nit == 9},
        "time": {"time_limit": 0.2},
    }.get(end, {})
    first, path = Uneven(before), tmp_path / "run"
    try:
        first.run(executor, source, checkpoint=path, **options)
    except OSError as error:
        assert error.nlqn_result.fun == min(first.ended)  # noqa: PT017

    # A few calls tell that the function is the same. The last run has no others.
    result = (second := Uneven()).run(executor, source, checkpoint=path, budget=2500)
    again = (third := Uneven()).run(executor, source, checkpoint=path, budget=2500)
    assert len(third.ended) <= 4
    assert result.nfev == pytest.approx(len(first.ended) + len(second.ended), abs=4)
    assert (again.fun, again.nfev, again.njev) == (result.fun, result.nfev, result.njev)
    assert result.fun <= min(first.ended) + 1e-9


def test_a_log_that_is_cut_anywhere_goes_on(executor, tmp_path):
    Uneven().run(executor, checkpoint=(path := tmp_path / "run"))
    whole = path.read_bytes()
    for share in (0.2, 0.5, 0.9):
        path.write_bytes(whole[: int(share * len(whole))])
        result = (function := Uneven()).run(executor, checkpoint=path)
        assert len(function.ended) < (1.1 - share) * result.nfev


def test_a_checkpoint_of_another_batch_size_is_taken_over(executor, tmp_path):
    first = Uneven().run(executor, checkpoint=(path := tmp_path / "run"))
    with pytest.warns(Warning, match="answers other points"):
        result = (function := Uneven()).run(executor, checkpoint=path, batch_size=2, budget=2000)
    assert result.fun <= first.fun + 1e-9
    assert len(function.ended) < 260


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"workers": 1}, "needs workers"),
        ({"workers": map}, "an executor and not its map"),
        ({"workers": SimpleNamespace(submit=print)}, "needs batch_size"),
        ({"workers": 2, "variant": "paper"}, "needs variant='adaptive'"),
        ({"workers": 2, "lockstep": "no"}, "lockstep must be"),
    ],
)
def test_what_it_lacks_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        Uneven().run(**options)


@pytest.mark.parametrize("source", SOURCES)
def test_a_larger_budget_continues_a_checkpoint(executor, tmp_path, source):
    for budget in (100, 203, 307, 600):
        result = Uneven().run(executor, source, checkpoint=tmp_path / "run", budget=budget)
        assert budget - 20 < result.nfev + result.njev <= budget


def test_a_huge_batch_size_is_refused():
    with pytest.raises(ValueError, match="batch_size is limited to 10,000"):
        Uneven().run(1, lockstep=True, batch_size=10**9)

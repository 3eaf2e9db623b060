"""Faults that users report against other optimizers. Every warning is an error here."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("error")


def bowl(x):
    return float(np.sum((x - 1) ** 2))


def bowl_gradient(x):
    return 2 * (x - 1)


class Watched:
    """A rippled bowl that keeps an outside record of every call."""

    def __init__(self, mode="separate"):
        self.points, self.values, self.gradients = [], [], 0
        self.fun = self.joint if mode == "joint" else self.value
        self.jac = {"separate": self.gradient, "joint": True, "differences": None}[mode]

    @staticmethod
    def exact(x):
        return bowl(x) + float(np.sum(np.sin(3 * (x - 1)) ** 2))

    def value(self, x):
        self.points.append(x.copy())
        self.values.append(self.exact(x))
        return self.values[-1]

    def gradient(self, x):
        self.points.append(x.copy())
        self.gradients += 1
        return bowl_gradient(x) + 3 * np.sin(6 * (x - 1))

    def joint(self, x):
        return self.value(x), self.gradient(x)

    def check(self, result):
        assert (result.nfev, result.njev) == (len(self.values), self.gradients)
        assert result.fun == min(self.values) == self.exact(result.x)


MODES = ["separate", "joint", "differences"]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("budget", [1, 2, 7, 20, 333, 1e3])
def test_budget_is_strict_and_counts_are_true(minimize, mode, budget):
    watched = Watched(mode)
    result = minimize(watched.fun, np.full(10, 4.0), jac=watched.jac, budget=budget)
    assert len(watched.values) + watched.gradients <= budget
    if (mode, budget) == ("joint", 1):
        assert not result.success
        assert "one call costs 2" in result.message
    else:
        watched.check(result)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("stop", "status", "success"),
    [
        ({"target": 5.0}, 0, True),
        ({}, 1, True),
        ({"target": -1}, 1, False),
        ({"callback": lambda x: True}, 2, False),
        ({"bounds": [(2, 2)] * 3}, 5, True),
    ],
)
def test_every_stop_returns_the_lowest_value_seen(minimize, mode, stop, status, success):
    watched = Watched(mode)
    result = minimize(watched.fun, [4, 5, 6], jac=watched.jac, **stop)
    watched.check(result)
    assert (result.status, result.success) == (status, success)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("where", ["value", "gradient", "both"])
@pytest.mark.parametrize("x0", [[-4, 4, 4], [2.5, 0, 0]], ids=["good start", "bad start"])
def test_bad_numbers_in_part_of_the_space_are_left_out_and_counted(minimize, bad, where, x0):
    failures = []

    def failed(result):
        failures.append(result)
        return result

    result = minimize(
        lambda x: failed(bad) if x[0] > 1.5 and where != "gradient" else bowl(x),
        x0,
        jac=lambda x: failed([bad] * 3) if x[0] > 1.5 and where != "value" else bowl_gradient(x),
        sigma0=2,
    )
    assert result.nfail == len(failures)
    assert result.success
    assert_allclose(result.x, 1, atol=1e-5)


@pytest.mark.parametrize("budget", [30, 2000])
@pytest.mark.parametrize("is_joint", [False, True])
def test_a_gradient_that_is_never_finite_is_named_once(minimize, budget, is_joint):
    def jac(x):
        return bowl_gradient(x) + np.array([np.nan, 0, np.nan])

    functions = (lambda x: (bowl(x), jac(x)), True) if is_joint else (bowl, jac)
    bounds = [(1, 1), (None, None), (None, None)]  # A fixed variable's entry is never read.
    with pytest.warns(RuntimeWarning, match=r"NaN or infinite for x\[2\] at") as caught:
        result = minimize(functions[0], [1, 2, 3], jac=functions[1], bounds=bounds, budget=budget)
    assert [warning.filename for warning in caught] == [__file__]
    assert result.nfail == result.njev > 0
    assert "x[2]" in result.message


def test_two_bounds_are_refused_where_x0_fits_only_lower_and_upper(minimize):
    for x0 in ([1, 1], [9, 9]):  # As pairs, these bounds would fix both variables.
        with pytest.raises(ValueError, match="pairs"):
            minimize(bowl, x0, bounds=([0, 0], [5, 5]))
    with pytest.raises(ValueError, match="pairs"):
        minimize(bowl, [2, 2], bounds=np.array([[0, 1], [5, np.inf]]), budget=9)
    for x0 in ([0.5, 5.5], [9, 9]):  # It fits the pairs, and it fits neither reading.
        minimize(bowl, x0, bounds=([0, 1], [5, 6]), budget=9)
    for bounds in (([0, 0], [9, 5]), ([0, 0, 0], [5, 5, 5])):
        with pytest.raises(ValueError, match=r"Bounds\(lower, upper\)"):
            minimize(bowl, np.ones(len(bounds[0])), bounds=bounds)


@pytest.mark.parametrize("jac", [None, lambda x: x * np.nan, lambda x: x * 0])
def test_nan_everywhere_is_a_failure_that_says_so(minimize, jac):
    result = minimize(lambda x: np.nan, [1, 2], jac=jac, budget=6000)
    assert not result.success
    assert "NaN" in result.message
    assert np.isnan(result.fun)
    assert_array_equal(result.x, [1, 2])


@pytest.mark.parametrize("vectorized", [False, True])
def test_functions_may_change_their_argument_and_reuse_their_output(minimize, vectorized):
    def clean(x):
        return ((x - 1) ** 4).sum(axis=0)

    def dirty(x):
        x -= 1
        return (x**4).sum(axis=0)

    buffers = {}

    def dirty_gradient(x):
        x -= 1
        return np.multiply(4, x**3, out=buffers.setdefault(x.shape, np.empty(x.shape)))

    x0, options = np.array([3.0, -2.0]), {"vectorized": vectorized, "budget": 400}
    expected = minimize(clean, x0, jac=lambda x: 4 * (x - 1) ** 3, **options)
    assert_array_equal(minimize(dirty, x0, jac=dirty_gradient, **options).x, expected.x)
    assert_array_equal(x0, [3, -2])


@pytest.mark.parametrize(
    ("fun", "x0", "jac"),
    [
        (bowl, [3, 4], lambda x: list(bowl_gradient(x))),
        (bowl, 3, lambda x: 2 * (x[0] - 1)),
        (lambda x: (x - 1) ** 2, [3], bowl_gradient),
        (lambda x: np.array([[bowl(x)]], dtype=np.float32), (3, 4), bowl_gradient),
    ],
)
def test_loose_types_work(minimize, fun, x0, jac):
    result = minimize(fun, x0, jac=jac)
    assert type(result.fun) is float
    assert_allclose(result.x, np.ones(np.size(x0)), atol=1e-6)


@pytest.mark.parametrize("mode", MODES)
def test_bounds_hold_and_a_minimum_on_them_is_found(minimize, mode):
    watched = Watched(mode)
    bounds = [(1.1, 7), (0.3, 0.3), (None, 0.9), (-3, 3), (None, None)]
    result = minimize(watched.fun, [9, 0, -2, 2, 3], jac=watched.jac, bounds=bounds, budget=20_000)
    low, high = np.array(bounds, dtype=float).T
    assert not ((watched.points < low) | (watched.points > high)).any()
    assert_allclose(result.x, [1.1, 0.3, 0.9, 1, 1], atol=1e-4)


def test_a_boundary_minimum_with_coupled_variables_is_found(minimize):
    hessian = np.array([[100.0, 9.0], [9.0, 1.0]])
    options = {"jac": lambda x: hessian @ x, "bounds": [(1, 20), (-20, 20)]}
    assert_allclose(
        minimize(lambda x: x @ hessian @ x / 2, [5, 5], **options).x, [1, -9], atol=1e-6
    )


@pytest.mark.parametrize("jac", [True, None])
def test_bounds_of_very_different_widths_need_no_rescaling(minimize, jac):
    units = np.array([1e-9, 1.0, 1e7])

    def fun(x):
        value, gradient = Watched("joint").joint(x / units)
        return (value, gradient / units) if jac else value

    bounds = np.column_stack((-5 * units, 5 * units))
    result = minimize(fun, -4 * units, jac=jac, bounds=bounds, budget=10_000)
    assert_allclose(result.x / units, 1, atol=1e-4)


@pytest.mark.parametrize("n", [1, 3, 501])
@pytest.mark.parametrize("slope", [0.0, 1.0, 1e150])
def test_flat_and_linear_functions_end_quietly(minimize, n, slope):
    result = minimize(lambda x: slope * x.sum(), np.ones(n), jac=lambda x: np.full(n, slope))
    assert np.isfinite(result.x).all()
    assert result.fun == slope * result.x.sum()
    assert result.fun < slope * n or slope == 0


@pytest.mark.parametrize("scale", [1e150, 1e-150])
def test_huge_and_tiny_values_are_minimized(minimize, scale):
    result = minimize(lambda x: scale * bowl(x), [3, 4, 5], jac=lambda x: scale * bowl_gradient(x))
    assert_allclose(result.x, 1, atol=1e-6)


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt, StopIteration])
@pytest.mark.parametrize("after", [5, 30, 90])
def test_an_exception_reaches_the_caller_with_the_best_point(minimize, error, after):
    watched = Watched()

    def failing(x):
        if len(watched.values) == after:
            raise error("from the objective")
        return watched.value(x)

    with pytest.raises(error, match="from the objective") as caught:
        minimize(failing, [4, 5, 6], jac=watched.gradient)
    result = caught.value.nlqn_result
    assert result.fun == min(watched.values) == watched.exact(result.x)
    assert (result.nfev, result.success) == (after + 1, False)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("sigma0", bad) for bad in (0, -1, np.nan, np.inf, [1, 2, 3], "wide")],
        *[("x0", bad) for bad in ([np.nan, 1], [], [[1, 2]], [1j, 2], None)],
        *[("bounds", bad) for bad in ([(1, 0), (0, 1)], [(0, 1)] * 3, [(np.nan, 1)] * 2, 3)],
        *[("budget", bad) for bad in (0, -5, 1.5, np.inf, True)],
        ("k", 0),
        ("tol", -1),
        ("target", np.nan),
        ("workers", 0),
        ("variant", "best"),
        ("jac", "4-point"),
        ("rng", "seed"),
        ("callback", lambda x, f, accepted: None),
        ("constraints", {"type": "equal", "fun": bowl}),
        ("hess", bowl),
        ("sigma", 1.0),
        ("without", ["nothing"]),
        ("shrink", 2),
    ],
)
def test_a_bad_argument_is_named_before_any_call(minimize, name, value):
    watched = Watched()
    with pytest.raises(ValueError, match=name):
        minimize(watched.fun, **{"x0": [1, 2], "jac": watched.jac, name: value})
    assert not watched.points


@pytest.mark.parametrize("shape", [(3,), (1,), (2, 1), ()])
def test_a_wrong_gradient_shape_is_named_at_its_first_call(minimize, shape):
    calls = []
    with pytest.raises(ValueError, match=r"jac must .* shape \(2,\)"):
        minimize(bowl, [1, 2], jac=lambda x: calls.append(x) or np.ones(shape))
    assert len(calls) == 1


def test_a_forgotten_jac_true_is_named(minimize):
    with pytest.raises(ValueError, match="jac=True"):
        minimize(Watched().joint, [1, 2])


def test_the_users_own_numpy_error_settings_apply_in_the_objective(minimize):
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        minimize(lambda x: np.sum(x / 0), [1, 2])


def test_no_side_effects(variant, tmp_path):
    script = f"""
import pickle, sys
import numpy as np
import nlqn
before = pickle.dumps(np.random.get_state())
nlqn.minimize(lambda x: np.sin(x).sum(), [1, 2], jac=np.cos, variant={variant!r}, budget=2000)
assert pickle.dumps(np.random.get_state()) == before
assert not {{"hydra", "pandas", "matplotlib", "runners"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert not os.listdir(tmp_path)

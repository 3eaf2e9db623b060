"""Constraints that are redundant, coarse, oddly scaled, switched off or slow."""

import time

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, NonlinearConstraint, linprog

import nlqn

pytestmark = pytest.mark.filterwarnings("error")

CENTRE = np.array([1.0, 2, 2, 4])  # Of length 5.
A, B = np.array([[0.3, -1.1, 0.7, 0.2], [1.3, 0.4, -0.6, 0.9]]), np.array([0.5, -0.8])
MIXES = np.array([[1, 0], [0, 1], [0.3, 0.7], [1.7, -2.2]])
ON_PLANES = CENTRE - np.linalg.pinv(A) @ (A @ CENTRE - B)


def bowl(x):
    return np.sum((x - CENTRE) ** 2), 2 * (x - CENTRE)


def plane(x):
    return x @ CENTRE, CENTRE


def solve(fun, constraints, x0=(0, 0, 0, 0), **options):
    options = {"jac": True, "budget": 200, "rng": 0} | options
    return nlqn.minimize(fun, x0, constraints=constraints, **options)


def equal(fun, **more):
    return {"type": "eq", "fun": fun, **more}


def at_least(fun, **more):
    return {"type": "ineq", "fun": fun, **more}


def mixed(x):
    return MIXES @ A @ x - MIXES @ B


def single(x):
    return x.astype(np.float32)


REDUNDANT = {
    "sums of rows": equal(mixed),
    "more rows than variables": [equal(mixed), equal(lambda x: 3 * (A @ x - B))],
    "beside exact rows": [LinearConstraint(A, B, B), equal(lambda x: mixed(x)[2])],
    "a Jacobian in single precision": equal(mixed, jac=lambda x: single(MIXES @ A)),
    "a row that always holds": equal(lambda x: [*A @ x - B, (x[0] + x[1]) - x[0] - x[1]]),
    "a constant row": equal(lambda x: [*A @ x - B, 0.1 + 0.2 - 0.3]),
    "opposed inequalities": [at_least(lambda x: A @ x - B), at_least(lambda x: 3 * B - 3 * A @ x)],
    "inequalities that follow": [equal(lambda x: A @ x - B), at_least(mixed)],
}


@pytest.mark.parametrize("name", REDUNDANT)
def test_a_redundant_row_changes_nothing(name):
    result = solve(bowl, REDUNDANT[name])
    assert result.success
    assert_allclose([result.x, *result.xl], [ON_PLANES] * 2, atol=1e-5)


@pytest.mark.parametrize("bounds", [None, [(-300, 300)] * 4])
def test_one_sphere_in_two_forms(bounds):
    sphere = equal(lambda x: [x @ x - 1, np.sqrt(x @ x) - 1])
    result = solve(plane, sphere, np.full(4, 0.3), bounds=bounds, budget=500)
    assert_allclose([result.x, *result.xl], [-CENTRE / 5] * 2, atol=1e-5)


def test_a_degenerate_transport_problem():
    cost, totals = np.random.default_rng(0).uniform(1, 9, 16), [5, 5, 7, 3, 5, 5, 3, 7]
    sums = np.vstack((np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))))
    balance = equal(lambda x: sums @ x - totals)
    result = solve(lambda x: (cost @ x, cost), balance, np.ones(16), bounds=[(0, 20)] * 16)
    assert_allclose([result.fun, *result.funl], [linprog(cost, A_eq=sums, b_eq=totals).fun] * 2)


def test_a_constant_objective_ends_at_a_root():
    system = equal(lambda x: [x[0] ** 3 - x[1], x[0] + x[1] - 2])
    result = solve(lambda x: (0.0, 0 * x), system, [5, 5], budget=1000)
    assert_allclose(result.x, 1)


COARSE = {
    "single": NonlinearConstraint(lambda x: (single(x) ** 2).sum(), -np.inf, 1),
    "single inside": at_least(lambda x: 0.3 * (1 - float((single(x) ** 2).sum()))),
    "single equality": equal(lambda x: (single(x) ** 2).sum() - 1),
    "single and tiny": at_least(lambda x: 1e-12 * (1 - (single(x) ** 2).sum())),
    "six digits": at_least(lambda x: 1 - round(x @ x, 6)),
}


@pytest.mark.parametrize("has_gradient", [True, False])
@pytest.mark.parametrize("name", COARSE)
def test_steps_suit_a_constraints_precision(name, has_gradient):
    options = {} if has_gradient else {"jac": None, "budget": 600}
    result = solve(plane if has_gradient else CENTRE.dot, COARSE[name], **options)
    assert result.success
    assert result.fun == pytest.approx(-5, abs=1e-4)
    assert result.maxcv <= 1e-8


@pytest.mark.parametrize(
    ("jac", "offsets"), [("2-point", [1]), ("3-point", [1, -1]), ("cs", [1j])], ids=str
)
def test_a_given_scheme_and_step_are_honoured(jac, offsets):
    seen = []

    def disc(x):
        seen.append(x[0])
        return x @ x

    disc = NonlinearConstraint(disc, -np.inf, 100, jac=jac, finite_diff_rel_step=1e-3)
    result = solve(lambda x: (x[0], [1]), disc, [2], budget=60)
    first = [probe - 2 for probe in seen if abs(probe - 2) == pytest.approx(2e-3)]
    assert first[: len(offsets) + 1] == pytest.approx(2e-3 * np.array(offsets))
    assert result.x == pytest.approx([-10])


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (NonlinearConstraint(sum, 0, 1, jac="4-point"), "4-point"),
        (equal(sum, jac="jax"), "jax"),
        (NonlinearConstraint(sum, 0, 1, finite_diff_rel_step=[1, 2]), "finite_diff_rel_step"),
        (NonlinearConstraint(sum, 0, 1, finite_diff_rel_step=0), "finite_diff_rel_step"),
        (NonlinearConstraint(sum, 0, 1, finite_diff_rel_step=[[1]]), "finite_diff_rel_step"),
        (NonlinearConstraint(lambda x: abs(x[0]), 1, 2, jac="cs"), "complex"),
    ],
)
def test_a_setting_that_cannot_be_honoured_is_named(constraint, cause):
    with pytest.raises(ValueError, match=cause):
        solve(bowl, constraint)


@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1e-4, 1e6, 1e12])
@pytest.mark.parametrize("form", [at_least, equal])
def test_the_answer_does_not_depend_on_the_unit(form, unit):
    result = solve(plane, form(lambda x: unit * (1 - x @ x)), np.full(4, 0.1))
    assert result.success
    assert result.fun == pytest.approx(-5, abs=1e-6)
    assert result.maxcv <= 1e-8


def test_each_row_has_its_own_unit():
    result = solve(bowl, equal(lambda x: [1e-14, 1e3] * (A @ x - B)))
    assert_allclose(result.x, ON_PLANES, atol=1e-6)


def test_a_constraint_that_is_tiny_only_near_its_limit():
    rare = at_least(lambda x: 1e-9 - np.exp(-np.clip(x.sum(), -50, 500)))
    assert_allclose(solve(lambda x: (x @ x, 2 * x), rare, np.ones(4)).x, np.log(1e9) / 4, rtol=1e-5)


def test_tiny_variables_from_a_start_of_zero():
    def fun(x):
        value, gradient = bowl(1e9 * x)
        return value, 1e9 * gradient

    assert_allclose(solve(fun, at_least(lambda x: 1e-18 - x @ x)).x, CENTRE / 5e9, rtol=1e-4)


def test_a_tiny_constraint_that_cannot_hold_is_infeasible():
    assert solve(bowl, at_least(lambda x: -1e-12 * (1 + x @ x))).status == 8


def test_a_ctol_below_the_rounding_is_named():
    result = solve(plane, NonlinearConstraint(lambda x: (single(x) ** 2).sum(), 0.3, 0.3))
    assert not result.success
    assert "ctol" in result.message


@pytest.mark.parametrize(
    "constraint",
    [
        NonlinearConstraint(lambda x: [np.inf, -np.inf, x[0]], [0, -np.inf, 2], [np.inf, 3, 9]),
        at_least(lambda x: np.inf if x[0] > 3 else x[0] - 2),
    ],
)
def test_infinite_slack_is_feasible(constraint):
    result = solve(bowl, constraint, np.full(4, 4))
    assert (result.success, result.fun) == (True, pytest.approx(1))
    assert result.optimality < 1e-6


@pytest.fixture
def slow(monkeypatch):
    """A sphere whose every call takes a second."""

    def sphere(x):
        sphere.calls += 1
        return x @ x - 9

    sphere.calls = 0
    monkeypatch.setattr(time, "time", lambda: float(sphere.calls))
    return sphere


@pytest.mark.parametrize("limit", [0.5, 5.5, 20.5, 100.5])
def test_no_constraint_is_called_after_the_time_limit(slow, limit):
    result = solve(bowl, equal(slow), [3, 0, 0, 0], time_limit=limit)
    assert (result.status, result.maxcv <= 1e-8) == (6, True)
    assert slow.calls == result.constr_nfev[0] == int(limit) + 2  # One checks the shape.


def test_slow_constraints_get_further_with_each_resumed_call(slow, tmp_path):
    options = {"time_limit": 60, "checkpoint": tmp_path / "run.ckpt"}
    counts = [solve(bowl, equal(slow), [3, 0, 0, 0], **options).nfev for _ in range(3)]
    assert counts[0] < counts[1] < counts[2]


def test_a_constraints_exception_carries_the_result_and_is_its_last_call():
    calls = []

    def failing(x):
        calls.append(x)
        if len(calls) >= 60:
            raise KeyError("the mesh is gone")
        return 9 - x @ x

    with pytest.raises(KeyError, match="mesh") as caught:
        solve(bowl, at_least(failing))
    assert len(calls) == 60
    assert caught.value.nlqn_result.fun < 25

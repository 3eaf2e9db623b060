import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

import nlqn
from nlqn.constrained.qp import solve_in_box, solve_qp

pytestmark = pytest.mark.filterwarnings("error")


def distance(x):
    return np.sum((x - 2) ** 2)


def slope(x):
    return 2 * (x - 2)


@pytest.mark.parametrize("jac", [slope, None])
@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        (LinearConstraint([[1, 1]], 1, 1), [0.5, 0.5]),
        (LinearConstraint(sparse.csr_array([[1.0, 1.0]]), ub=1), [0.5, 0.5]),
        (LinearConstraint([[1, 1], [2, 2]], [1, 2], [1, 2]), [0.5, 0.5]),
        (LinearConstraint([[1, 1]], ub=9), [2, 2]),
        (NonlinearConstraint(lambda x: x @ x, 0, 2), [1, 1]),
        (NonlinearConstraint(lambda x: x @ x, 18, 18, jac=lambda x: 2 * x), [3, 3]),
        ({"type": "ineq", "fun": lambda x, r: r - x @ x, "args": (2,)}, [1, 1]),
        (
            [
                {"type": "eq", "fun": lambda x: x[0] - 3, "jac": lambda x: [1, 0]},
                NonlinearConstraint(lambda x: x[0] * x[1], -np.inf, 3),
            ],
            [3, 1],
        ),
    ],
)
def test_forms_of_constraints(constraints, expected, jac):
    result = nlqn.minimize(distance, [-3, 5], jac=jac, constraints=constraints, budget=200, rng=0)
    np.testing.assert_allclose(result.x, expected, atol=1e-4)
    assert result.success
    assert result.maxcv <= 1e-8
    assert result.optimality < 1e-3
    assert "not a local" not in result.message


def test_through_scipy_with_true_counts():
    calls = []

    def disc(x):
        calls.append(x)
        return 2 - x @ x

    result = optimize.minimize(
        distance,
        [0, 0],
        jac=slope,
        method=nlqn.minimize,
        constraints={"type": "ineq", "fun": disc},
        options={"budget": 100, "rng": 0},
    )
    assert result.fun == pytest.approx(2)
    assert result.nfev + result.njev <= 100
    assert result.constr_nfev == [len(calls)]


def test_no_feasible_point_gives_the_least_violating_and_no_target():
    outside = NonlinearConstraint(lambda x: x @ x + 1, -np.inf, 0)
    result = nlqn.minimize(distance, [1, 1], constraints=outside, target=1e9, budget=200, rng=0)
    assert (result.success, result.status) == (False, 8)
    assert result.maxcv == pytest.approx(1, abs=1e-2)


@pytest.mark.parametrize("units", [[1e-7, 1e5], [1e6, 1e6]])
def test_a_can_of_given_volume_in_any_units(units):
    volume = NonlinearConstraint(lambda y: np.pi * np.prod((y / units) ** [2, 1]), 1, np.inf)

    def area(y):
        radius, height = y / units
        return 2 * np.pi * radius * (radius + height)

    bounds = [(0, None)] * 2
    result = nlqn.minimize(area, units, bounds=bounds, constraints=volume, budget=300, rng=0)
    assert result.fun == pytest.approx(3 * (2 * np.pi) ** (1 / 3), rel=1e-6)


@pytest.mark.parametrize("kind", ["plane", "ball"])
def test_the_trend_keeps_its_power(ripples, kind):
    normal = np.random.default_rng(0).standard_normal(20)
    level = 0.7 * normal.sum()
    constraints = {
        "plane": LinearConstraint(normal, level, level),
        "ball": NonlinearConstraint(lambda x: x @ x, 0, 100, jac=lambda x: 2 * x),
    }
    options = {"sigma0": 5, "target": 1e-6, "budget": 30_000, "rng": 0}
    x0 = np.random.default_rng(1).uniform(-5, 5, 20)
    result = nlqn.minimize(ripples.both, x0, jac=True, constraints=constraints[kind], **options)
    assert result.status == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"constraints": LinearConstraint([[1, 1]], 0, keep_feasible=True)}, "keep_feasible"),
        ({"constraints": LinearConstraint([[1, 1, 1]], 0)}, "2 columns"),
        ({"constraints": {"type": "less", "fun": sum}}, "'eq' or 'ineq'"),
        ({"constraints": NonlinearConstraint(sum, 1, 0)}, "lb <= ub"),
        ({"constraints": NonlinearConstraint(sum, 9, 9, jac=lambda x: [1, 1, 1])}, "shape"),
        ({"constraints": NonlinearConstraint(sum, 0, 1), "ctol": -1}, "ctol"),
        ({"constraints": NonlinearConstraint(sum, 0, 1), "variant": "paper"}, "constraints"),
    ],
)
def test_bad_constraints_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        nlqn.minimize(distance, [1, 1], **options)


@given(st.integers(0, 10_000), st.integers(1, 6), st.integers(1, 9))
def test_the_qp_meets_the_conditions_of_optimality(seed, n, m):
    rng = np.random.default_rng(seed)
    root, rows = rng.standard_normal((n, n)), rng.standard_normal((m, n))
    hessian, gradient = root @ root.T + 0.1 * np.eye(n), 5 * rng.standard_normal(n)
    inside, widths = rows @ rng.standard_normal(n), rng.choice([0, 1, np.inf], (2, m))
    widths[:, n - 1 :] += 0.1  # Fewer equalities than variables.
    low, high = inside - widths[0], inside + widths[1]
    step, multipliers = solve_qp(hessian, gradient, rows, low, high, 0)
    reached = rows @ step
    np.testing.assert_allclose(hessian @ step + gradient, multipliers @ rows, atol=1e-6)
    assert (np.maximum(low - reached, reached - high) < 1e-7).all()
    assert (reached - low)[multipliers > 1e-7].max(initial=0) < 1e-6
    assert (high - reached)[multipliers < -1e-7].max(initial=0) < 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_holding_variables_on_their_bounds_changes_no_solution(seed):
    rng, n = np.random.default_rng(seed), 60
    root, rows = rng.standard_normal((n, n)), rng.standard_normal((2, n))
    hessian, gradient = root @ root.T / n + np.eye(n), rng.standard_normal(n)
    lower = rng.choice([0.0, -1, -0.3], n, p=[0.7, 0.2, 0.1])
    low, high = np.array([0.1, -np.inf]), np.array([0.1, 0.2])
    step, _ = solve_in_box(hessian, gradient, rows, (low, high), (lower, lower + 1))
    limits = np.append(low, lower), np.append(high, lower + 1)
    whole, _ = solve_qp(hessian, gradient, np.vstack((rows, np.eye(n))), *limits, 0)
    np.testing.assert_allclose(step, whole, atol=1e-9)

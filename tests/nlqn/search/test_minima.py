"""What the result calls a minimum, and when one minimum ends the default budget."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

import nlqn
from nlqn.search.archive import Archive, Minimum
from nlqn.search.scales import Hints, Scales
from nlqn.smooth.comparison import ValueComparison

pytestmark = pytest.mark.filterwarnings("error")
NORMAL = np.arange(1.0, 7)
LOWEST_AT_WALL = (3 * NORMAL.sum() - 20) ** 2 / (NORMAL @ NORMAL)


def bowl(x):
    return np.sum((x - 3) ** 2)


def slope(x):
    return 2 * (x - 3)


def rugged(x):
    return bowl(x) + 5 * np.sum(np.sin(3 * x) ** 2), slope(x) + 15 * np.sin(6 * x)


@pytest.mark.parametrize("jac", [slope, None])
@pytest.mark.parametrize(
    ("beyond", "options"),
    [
        (np.nan, {}),
        (np.inf, {"tol": 1e-6}),
        (1e10, {}),
        (np.nan, {"bounds": [(-9, 9)] * 6}),
        (np.nan, {"constraints": LinearConstraint(np.ones(6), -50, 50), "budget": 500}),
        (np.nan, {"repeats": 1, "budget": 6000, "without": ["evolution"]}),
    ],
)
def test_a_stall_at_a_wall_is_no_minimum(beyond, options, jac):
    def fun(x):
        return bowl(x) if x @ NORMAL < 20 else beyond

    result = nlqn.minimize(fun, np.zeros(6), jac=jac, rng=0, **{"budget": 1500} | options)
    assert result.fun > LOWEST_AT_WALL + 1e-6
    assert "not a local minimum" in result.message
    assert (result.status, len(result.xl)) == (1, 0)


def test_no_budget_cuts_the_look_for_a_wall_short():
    for budget in range(200, 420, 4):
        result = nlqn.minimize(
            lambda x: bowl(x) if x @ x < 4 else np.inf, [0.5, -1], budget=budget, rng=0
        )
        assert len(result.xl) == 0


def in_single_precision(x):
    return float(np.cosh(np.clip(x - 3, -20, 20).astype(np.float32)).sum())


@pytest.mark.parametrize(
    ("fun", "jac", "lowest"),
    [
        (lambda x: bowl(x) if x.max() < 3.01 else np.nan, slope, 0),
        (lambda x: np.abs(x - 3).sum(), lambda x: np.sign(x - 3), 0),
        (
            lambda x: bowl(x) + 100 * abs(x @ NORMAL - 20),
            lambda x: slope(x) + 100 * np.sign(x @ NORMAL - 20) * NORMAL,
            LOWEST_AT_WALL,
        ),
        (in_single_precision, lambda x: np.sinh(np.clip(x - 3, -20, 20)) * (abs(x - 3) < 20), 6),
        (in_single_precision, None, 6),
    ],
    ids=["near a wall", "kinks", "a slanted kink", "single", "single by differences"],
)
def test_a_true_minimum_is_listed_once(fun, jac, lowest):
    results = [nlqn.minimize(fun, np.zeros(6), jac=jac, budget=1500, rng=s) for s in range(9)]
    once = [
        r.funl == pytest.approx([lowest], abs=1e-5)
        for r in results
        if "not a local" not in r.message
    ]
    # Differences in single precision list it twice in one run of six.
    assert sum(once) >= (9 if jac else 4)


@pytest.mark.parametrize("n", [2, 30])
@pytest.mark.parametrize("jac", [slope, None])
def test_one_minimum_ends_the_default_budget(n, jac):
    result = nlqn.minimize(bowl, np.zeros(n), jac=jac, rng=0)
    assert (result.status, result.success) == (1, True)
    assert "all reached one minimum" in result.message
    assert result.nfev + result.njev < max(10_000, 1000 * n) / 2
    assert result.funl == pytest.approx([0], abs=1e-12)


def test_a_convex_portfolio_ends_at_slsqps_answer():
    rng, n = np.random.default_rng(0), 200
    factors, gain = rng.normal(size=(n, 10)) / 10, rng.uniform(0, 0.1, n)
    risk = factors @ factors.T + 0.05 * np.eye(n)
    given = {
        "fun": lambda w: (w @ risk @ w - gain @ w, 2 * risk @ w - gain),
        "x0": np.full(n, 1 / n),
        "jac": True,
        "bounds": [(0, 0.2)] * n,
        "constraints": LinearConstraint(np.ones(n), 1, 1),
    }
    result = nlqn.minimize(rng=0, **given)
    assert result.fun == pytest.approx(minimize(method="SLSQP", tol=1e-13, **given).fun, abs=1e-9)
    assert result.nfev < 3000


@pytest.mark.parametrize(
    ("fun", "options"),
    [
        (lambda x: (bowl(x), slope(x)), {"budget": 10_000}),
        (lambda x: (bowl(x), slope(x)), {"target": -1}),
        (lambda x: (1.0, 0 * x), {}),
        (rugged, {}),
    ],
    ids=["a given budget", "a target", "a plateau", "many minima"],
)
def test_otherwise_the_budget_is_spent(fun, options):
    result = nlqn.minimize(fun, [0, 0], jac=True, rng=0, **options)
    assert result.nfev + result.njev > 9900
    assert "early" not in result.message


def test_a_narrow_well_beside_a_wide_bowl_is_mostly_found():
    def fun(x):
        well = 12 * np.exp(-np.sum((x - [2, -2]) ** 2) / 0.1)
        return x @ x - well, 2 * x + 20 * well * (x - [2, -2])

    options = {"jac": True, "bounds": [(-5, 5)] * 2}
    ends = [nlqn.minimize(fun, [-1, -1], rng=seed, **options).x for seed in range(8)]
    assert sum(end == pytest.approx([2, -2], abs=0.05) for end in ends) >= 6


def test_a_budget_continues_a_run_that_ended_early_and_is_never_lost(tmp_path, assert_same):
    def run(**options):
        return nlqn.minimize(bowl, [0, 0], jac=slope, rng=0, checkpoint=tmp_path / "c", **options)

    assert_same(early := run(), run())
    longer = run(budget=6000)
    assert early.nfev < longer.nfev <= run().nfev


def test_minima_near_the_start_stay_apart_after_a_descent_has_run_far_away():
    hints = Hints(np.array([4.0]), None, np.array([-np.inf]), np.array([np.inf]))
    scales = Scales(hints)
    scales.now = np.array([1e7])
    archive = Archive(hints.space, scales, ValueComparison())
    for x, value in ((1e7, 0), (1e7 + 1, 0), (0.5, -3), (1.5, -4)):
        archive.add_minimum(Minimum(np.array([x]), value))
    assert [(m.x[0], m.hits) for m in archive.minima] == [(1.5, 1), (0.5, 1), (1e7, 2)]

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array

import conf
from problems.base import Function
from problems.constraints import violation
from runners.config.plugins import PAPER_EXPERIMENTS
from runners.run.counter import Counter, RunOver
from runners.run.instance import Start
from runners.run.units import in_awkward_units, in_box_units

SUM = Function(lambda x: x.sum(axis=-1), np.ones_like)
A, B, C = POINTS = np.array([[3.0], [2.0], [1.0]])
OWN = ("problem=custom", "problem.file=my.py", "problem.fun=f", "problem.jac=g", "jobs=1")


@pytest.mark.parametrize(
    ("calls", "paper", "adjoint"),
    [
        ([("gradient", A)], 1, 2),
        ([("value", A), ("gradient", A)], 2, 2),
        ([("gradient", A), ("value", A)], 2, 2),
        ([("gradient", A), ("value", A), ("value", A)], 3, 3),
        ([("value", A), ("gradient", B)], 2, 3),
        ([("value", A), ("value", B), ("gradient", A)], 3, 3),
        ([("values", POINTS[:2]), ("gradients", POINTS)], 5, 6),
        ([("gradients", POINTS), ("values", POINTS[1:])], 5, 6),
    ],
)
def test_a_gradient_pays_for_a_value_that_was_skipped(calls, paper, adjoint):
    for cost, wanted in (("paper", paper), ("adjoint", adjoint)):
        counter = Counter(SUM, 100, -np.inf, cost=cost)
        for name, x in calls:
            getattr(counter, name)(x)
        assert counter.nfev + counter.njev == wanted


def test_by_differences_a_gradient_costs_one_for_each_variable():
    counter = Counter(SUM, 100, -np.inf, cost="differences")
    counter.gradient(np.ones(5))
    counter.gradients(np.eye(5)[:2])
    assert counter.nfev + counter.njev == 15


def test_the_budget_is_strict_at_an_adjoints_cost():
    counter = Counter(SUM, 5, -np.inf, cost="adjoint")
    with pytest.raises(RunOver):
        counter.gradients(POINTS)
    assert (counter.nfev, counter.njev, counter.stop) == (2, 2, "budget")
    counter = Counter(SUM, 4, -np.inf, cost="adjoint")
    counter.gradient(B)
    counter.values(POINTS)
    assert counter.improvements == [(2, 1, 3.0), (2, 1, 2.0), (3, 1, 1.0)]


def test_the_cost_comes_from_the_command_or_else_the_experiment(main, traces):
    small = ("solver=nlqn", "problem=levy", "problem.dim=3", "budget=500", "seeds=1", "jobs=1")
    choices = ([], ["cost=paper"], ["cost=adjoint"], ["experiment=long"])
    ends = []
    for folder, choice in enumerate([*choices, ["experiment=long", "cost=paper"]]):
        main("run", *small, *choice, f"results=r{folder}")
        ends.append(tuple(traces(f"r{folder}", ends=True).loc[0, ["run_id", "njev"]]))
    assert ends[0] == ends[1] == ends[4] != ends[2] == ends[3]
    assert ends[2][1] < ends[0][1]
    assert "cost must be paper or adjoint" in main("run", "cost=2", status=2)


def test_peers_meet_us_at_an_adjoints_cost_and_the_paper_keeps_its_count():
    for path in Path(conf.__file__).parent.glob("experiment/*.yaml"):
        wanted = None if path.stem in (*PAPER_EXPERIMENTS, "reliability") else "adjoint"
        wanted = "differences" if path.stem.startswith("plain") else wanted  # No Jacobian.
        assert yaml.safe_load(path.read_text()).get("cost") == wanted, path.name


LIMITS = [
    LinearConstraint([[1, 2]], 1, 3),
    LinearConstraint(csr_array([[1.0, 2.0]]), 1, 3),
    NonlinearConstraint(lambda x: x[0] * x[1], 1, 2, jac=lambda x: x[::-1]),
    {"type": "ineq", "fun": lambda x, top: top - x[1], "jac": lambda x, _: [0, -1], "args": (1,)},
]


@pytest.mark.parametrize("limit", LIMITS)
def test_other_units_hold_the_same_problem(limit):
    box = np.array([[0.1, -7.0], [0.7, 300.0]])
    start = Start(np.array([0.3, 90.0]), 5.0, box, box, 100)
    function = Function(lambda x: (x * x).sum(axis=-1), lambda x: 2 * x, constraints=(limit,))
    counter = Counter(function, 100, -np.inf, box, ctol=np.inf)
    rng = np.random.default_rng(0)
    for seen in (in_box_units(counter, start, 10), in_awkward_units(counter, start, 6, rng)):
        z, steps = seen.start.x0, 1e-5 * np.diag(np.ptp(seen.start.box, axis=0))
        assert violation(seen.constraints, z) == pytest.approx(violation([limit], start.x0))
        rises = (seen.values(z + steps) - seen.values(z - steps)) / 2
        assert_allclose(steps @ seen.gradient(z), rises, rtol=1e-5)
        if isinstance(own := seen.constraints[0], NonlinearConstraint):
            rises = [(own.fun(z + step) - own.fun(z - step)) / 2 for step in steps]
            assert_allclose(steps @ own.jac(z), rises)
        counter.best_f = np.inf
        seen.value(seen.start.bounds[1])  # A corner earns credit in spite of rounding.
        assert_allclose(counter.best_x, box[1])


SPY = """
def spy(fun, x0, bounds, box):
    np.save("seen.npy", [x0, *box, *np.transpose(bounds), [fun(x0)] * len(x0)])

def own_box(fun, x0, box=0.5):
    fun(x0 + float(box))
"""


def test_awkward_units_reach_a_users_solver_but_neither_peers_nor_traces(main, traces, user_file):
    user_file.write_text(user_file.read_text() + SPY)
    problem = (*OWN, "problem.dim=9", "problem.bounds=[-5,5]", "seeds=1", "budget=40")
    own = ("solver=custom", "solver.file=my.py")
    main("run", *problem, "problem.units=3", *own, "solver.fun=spy")
    x0, low, high, *bounds, values = np.load(user_file.with_name("seen.npy"))
    assert_allclose(bounds, [low, high])
    assert ((low < x0) & (x0 < high)).all()
    assert high.max() > 1e3 * high.min() > 0

    main("run", "-m", *problem, "problem.units=0,3", "solver=multistart")
    firsts = traces().groupby("run_id")["best_f"].first()
    assert_allclose(firsts, [firsts.iloc[0]] * 3)
    assert values[0] != pytest.approx(firsts.iloc[0])
    assert traces(ends=True).query("solver == 'multistart'")["best_f"].nunique() == 1
    main("run", *problem, *own, "solver.fun=own_box", "+solver.options.box=0.5")
    assert "problem.units" in main("run", *problem, "problem.units=-1", status=2)


CONSTRAINED = """
calls = []
def ring(x):
    return x @ x - 9
def slope(x):
    return 2 * x
def on_the_ring(x):
    open("points.txt", "a").write(f"{ring(x)}\\n")
    return f(x)
limits = [{"type": "eq", "fun": ring, "jac": slope}]
def asks(fun, x0, constraints):
    for _ in range(3):
        constraints[0]["fun"](x0)
    constraints[0]["jac"](x0)
    fun(x0)
"""
RING = (*OWN, "problem.dim=2", "problem.constraints=limits", "seeds=1", "budget=60")


def test_every_solvers_calls_of_constraints_are_stored_and_reported(main, traces, user_file):
    user_file.write_text(user_file.read_text() + CONSTRAINED)
    main("run", *RING, "solver=custom", "solver.file=my.py", "solver.fun=asks")
    assert "constraint calls" in main("run", "-m", *RING, "solver=nlqn_adaptive,multistart,slsqp")
    calls = traces(ends=True).set_index("solver")[["constr_nfev", "constr_njev"]]
    assert list(calls.loc["custom"]) == [3, 1]  # Not the counter's own check of the point.
    assert (calls.drop("custom") > 10).all(axis=None)
    main("report")
    summary = pd.read_csv(user_file.parent / "results/tables/summary.csv").set_index("solver")
    assert dict(summary["constraint_calls"]) == dict(calls.sum(axis=1))


def test_slsqp_pays_only_for_feasible_points(main, traces, user_file):
    user_file.write_text(user_file.read_text() + CONSTRAINED)
    main("run", *RING, "problem.fun=on_the_ring", "problem.check_gradient=false", "solver=slsqp")
    excesses = np.loadtxt(user_file.with_name("points.txt"))
    assert len(excesses) >= 30
    assert np.abs(excesses).max() <= json.loads(traces(ends=True)["config"][0])["problem"]["ctol"]


def test_slsqp_does_not_depend_on_the_units_of_the_box(main, traces, user_file):
    wide = (
        "\ndef wide(x): return f(x / [1, 1024])\ndef slope(x): return g(x / [1, 1024]) / [1, 1024]"
    )
    user_file.write_text(user_file.read_text() + wide)
    common = (*OWN, "problem.dim=2", "problem.minimum=7", "solver=slsqp", "seeds=3")
    main("run", *common, "problem.bounds=[-4,4]", "results=a")
    stretched = ("problem.fun=wide", "problem.jac=slope", "problem.bounds=[[-4,4],[-4096,4096]]")
    main("run", *common, *stretched, "results=b")
    assert list(traces("a")["evals"]) == list(traces("b")["evals"])
    assert set(traces("b", ends=True)["stop"]) == {"target"}

import importlib.util

import pytest

PEERS = "multistart,mlsl,scatter,basinhopping,dual_annealing,cma_es,ipop_cma_es,rbfgs"
OWN = ("problem=custom", "problem.file=my.py", "problem.fun=f", "problem.jac=g", "jobs=1")
CONSTRAINED = (*OWN, "problem.dim=2", "problem.constraints=limits", "seeds=1", "budget=300")


def test_each_solver_solves_one_bounded_variable(main, traces):
    problem = ("problem.dim=1", "problem.bounds=[0.7,1.4]", "problem.minimum=7", "seeds=1")
    main("run", "-m", *OWN, *problem, f"solver={PEERS},nlqn_adaptive")
    assert list(traces(ends=True)["stop"]) == ["target"] * 9


def test_the_new_peers_keep_to_the_budget_and_start_at_x0(main, traces):
    main("run", "-m", "solver=multistart,mlsl,scatter", "budget=333", "seeds=1", "jobs=1")
    assert list(traces(ends=True)["evals"]) == [333] * 3
    assert traces().groupby("solver")["best_f"].first().nunique() == 1


@pytest.fixture
def limits(user_file):
    constraint = "limits = [{'type': 'ineq', 'fun': lambda x: x[0] - 3}]"
    user_file.write_text(user_file.read_text() + constraint)


def test_only_feasible_points_count(main, traces, limits):
    main("run", "-m", *CONSTRAINED, "solver=nlqn_adaptive,multistart")
    assert [x[0] >= 3 - 1e-8 for x in traces(ends=True)["best_x"]] == [True, True]
    assert traces()["best_f"].min() > 11


@pytest.mark.parametrize("solver", ["nlqn", "cma_es"])
def test_a_solver_that_takes_no_constraints_is_refused(main, limits, solver):
    message = main("run", *CONSTRAINED, f"solver={solver}", status=2)
    assert solver in message
    assert "constraints" in message


@pytest.mark.parametrize(
    ("choice", "package"),
    [(("solver=mlsl",), "nlopt"), (("problem=bbob", "problem.number=1"), "bbobax")],
)
def test_a_missing_extra_is_named(main, monkeypatch, choice, package):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda n, *a: None if n == package else find(n, *a)
    )
    assert f"needs the package {package}" in main("run", *choice, status=2)

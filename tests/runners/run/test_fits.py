"""Problems with residuals, and the solvers that use them."""

import pandas as pd
import pytest

SOLVERS = "nlqn_fit,least_squares,differential_evolution,nlqn_adaptive"
OWN = ("problem=custom", "problem.file=my.py", "problem.dim=2", "seeds=1", "jobs=1")
FIT = (*OWN, "problem.residuals=r", "problem.jac=j", "problem.minimum=0", "budget=3000")
CODE = """
T = np.linspace(0, 1, 20)

def r(x):
    return np.sqrt(x[0]) * np.sin(x[1] * T) - 2 * np.sin(7 * T)

def j(x):
    root = np.sqrt(x[0])
    return np.column_stack((np.sin(x[1] * T) / (2 * root), root * T * np.cos(x[1] * T)))

def turned(x):
    return j(x).T

def newton(fun, x0, residuals, jacobian):
    for _ in range(20):
        x0 = x0 - np.linalg.lstsq(jacobian(x0), residuals(x0))[0]
"""


@pytest.fixture(autouse=True)
def residuals(user_file):
    user_file.write_text(user_file.read_text() + CODE)


def test_each_solver_fits_a_users_residuals_from_a_start_where_they_fail(main, traces):
    main("run", "-m", *FIT, "problem.x0=[-1,1]", "problem.bounds=[-10,10]", f"solver={SOLVERS}")
    ends = traces(ends=True)
    assert list(ends["stop"]) == ["target"] * 4
    assert [x[0] for x in ends["best_x"]] == pytest.approx([4] * 4, abs=1e-3)


def test_all_start_at_one_point_and_keep_to_the_budget(main, traces):
    problem = ("problem=fit", "problem.which=periodic/sines", "problem.dim=16", "problem.units=2")
    main("run", "-m", *problem, f"solver={SOLVERS}", "budget=150", "seeds=1", "jobs=1")
    assert traces(ends=True)["evals"].between(147, 150).all()
    firsts = traces().groupby("solver")["best_f"].first()
    assert list(firsts) == pytest.approx([firsts.iloc[0]] * 4)


def test_a_users_solver_may_ask_for_residuals(main, traces):
    solver = ("solver=custom", "solver.file=my.py", "solver.fun=newton")
    main("run", *FIT, "problem.x0=[3,6.5]", *solver)
    end = traces(ends=True).iloc[0]
    assert (end["stop"], end["evals"] < 15) == ("target", True)
    assert "needs residuals" in main("run", "problem=levy", *solver, status=2)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (("problem=levy", "solver=least_squares"), "needs residuals"),
        (("problem=levy", "problem.residuals=r"), "need problem=custom"),
        ((*FIT, "problem.fun=f"), "cannot go with problem.fun"),
        ((*OWN, "problem.residuals=r", "problem.jac=turned"), "must return 2 columns"),
        ((*FIT, "solver=least_squares", "solver.local=lm"), "solver.local must be trf or dogbox"),
        (("problem=fit", "problem.which=periodic/sines", "problem.dim=5"), "has 4, 7, ..."),
    ],
)
def test_a_bad_choice_is_named(main, arguments, text):
    assert text in main("run", *arguments, status=2)


def test_the_report_joins_a_familys_dimensions_and_lets_a_fit_beat_its_truth(main, tmp_path):
    problem = ("problem=fit", "problem.which=networks/tanh", "problem.dim=9,37")
    output = main("run", "-m", *problem, "solver=nlqn_fit", "seeds=1", "jobs=1")
    assert pd.read_parquet(tmp_path / "results/traces")["best_f"].min() < 0.999
    assert "networks/tanh (bounded), n=37" in output
    assert "below" not in output

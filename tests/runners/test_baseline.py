import pandas as pd
import pytest

SOLVER = """
def solve(fun, x0, jac, bounds):
    calls = []
    def wasteful(x):
        calls.append(x)
        for _ in range(WASTE * (len(calls) % 2)):
            fun(x)
        return fun(x)
    minimize(wasteful, x0, jac=jac, bounds=bounds, method="SLSQP", tol=1e-14)
WASTE = {}
"""
EXPERIMENT = """
seeds: 3
cost: adjoint
grids:
  - solvers: [nlqn_adaptive]
    problems:
      - {use: drawn, each: {which: [smooth/chain, smooth/powell, bbob/rosenbrock], dim: [4]}}
"""
OWN = ("solver=custom", "solver.file=my.py", "solver.fun=solve", "jobs=1")


@pytest.mark.parametrize(
    "label", ["old", "3e4", pytest.param("before the é, fix", marks=pytest.mark.renders)]
)
def test_runs_of_older_code_are_the_baseline(main, tmp_path, user_file, label):
    (tmp_path / "study/experiment").mkdir(parents=True)
    (tmp_path / "study/experiment/small.yaml").write_text(EXPERIMENT)
    code = user_file.read_text()
    for name, waste in ((label, 0), ("new", 1)):
        user_file.write_text(code + SOLVER.format(waste))
        main("run", "--config-dir", "study", "experiment=small", *OWN, f"solver.name={name}")
    assert "more" in main("report", f"baseline={label}")

    table = pd.read_csv(tmp_path / "results/tables/versus.csv")
    assert " ".join(table) == "solver group ratio low high solved baseline_solved runs"
    assert list(table["group"]) == ["all", "bbob", "smooth"]
    assert 1.1 < table["low"][0] <= table["ratio"][0] <= table["high"][0] < 1.4
    page = (tmp_path / "results/report.html").read_text()
    assert "<figcaption>Evaluations over those of" in page
    assert "lowest ratios are named.</figcaption>" in page


def test_a_wrong_baseline_lists_the_labels_and_no_stale_table_stays(main, tmp_path):
    assert "holds no runs" in main("report", "baseline=rbfgs", status=2)
    main("run", "-m", "solver=rbfgs,slsqp", "problem.dim=2", "budget=50", "seeds=1", "jobs=1")
    assert "'rbfgs', 'slsqp'" in main("report", "baseline=bfgs", status=2)
    assert not (tmp_path / "results/report.html").exists()
    assert "takes only" in main("export", "baseline=rbfgs", status=2)
    main("report", "baseline=rbfgs")
    assert len(list(tmp_path.glob("results/*/versus*"))) == 18
    main("report")
    assert not list(tmp_path.glob("results/*/versus*"))

"""Users' own problems and solvers."""

import pandas as pd
import pytest

PROBLEM = ("problem=custom", "problem.file=my.py", "problem.dim=3", "seeds=2", "budget=2000")
SOLVER = ("problem=levy", "problem.dim=2", "solver=custom", "solver.file=my.py", "budget=40")


@pytest.mark.parametrize(("fun", "jac"), [("f", "g"), ("both", "true")])
def test_a_users_function_is_solved_and_counted(main, traces, fun, jac):
    names = (f"problem.fun={fun}", f"problem.jac={jac}")
    main("run", *PROBLEM, *names, "problem.minimum=7", "solver=nlqn_adaptive", "jobs=1")
    ends = traces(ends=True)
    assert list(ends["stop"]) == ["target"] * 2
    assert list(ends["best_f"]) == pytest.approx([7, 7], abs=1e-8)


def test_users_names_do_not_hide_ours_and_edits_run_afresh(command, traces, user_file):
    for name in ("problems.py", "runners.py", "figures/__init__.py", "conf/__init__.py"):
        (command.folder / name).parent.mkdir(exist_ok=True)
        (command.folder / name).write_text("raise ImportError('the user\\'s own')")
    helper = command.folder / "helper.py"
    helper.write_text("OFFSET = 7")
    user_file.write_text(
        "import helper\n" + user_file.read_text().replace("+ 7", "+ helper.OFFSET")
    )
    run = ("run", *PROBLEM, "problem.fun=f", "problem.jac=g")
    command(*run, "jobs=2")
    helper.write_text("OFFSET = 9")
    assert "2 to run" in command(*run, "jobs=1")

    assert "2 runs from another state of the code" in command("report")
    assert len(traces(ends=True)) == 4
    summary = pd.read_csv(command.results / "tables/summary.csv")
    assert (list(summary["runs"]), list(summary["gap_to"])) == ([2], ["best found"])
    assert "gaps are to the best value found" in (command.results / "report.html").read_text()


def test_an_edit_to_a_data_file_runs_afresh(main, tmp_path):
    run = ("run", *PROBLEM, "problem.fun=f", "problem.jac=g", "problem.data=[y.txt]", "jobs=1")
    assert "y.txt" in main(*run, status=2)
    for content, missing in (("1", 2), ("1", 0), ("2", 2)):
        (tmp_path / "y.txt").write_text(content)
        assert f"{missing} to run" in main(*run)


def test_undoing_an_edit_brings_its_runs_back(main, user_file, tmp_path):
    original = user_file.read_text()
    run = ("run", *SOLVER, "solver.fun=local", "jobs=1")
    main(*run, "seeds=3")
    user_file.write_text(original + "# Edited\n")
    assert "1 to run" in main(*run, "seeds=1")
    user_file.write_text(original)
    main("report")
    assert list(pd.read_csv(tmp_path / "results/tables/summary.csv")["runs"]) == [3]


def test_a_solver_that_never_stops_and_draws_globally_is_held_and_repeatable(main, traces):
    run = ("run", *SOLVER, "solver.fun=scatter", "+solver.options.width=3", "jobs=1")
    main(*run, "seeds=[0,1]")
    main(*run, "seeds=[1,0]", "results=other")
    assert list(traces(ends=True)["evals"]) == [40, 40]
    pd.testing.assert_frame_equal(traces(), traces("other"))

"""Commands remove and replace only what they wrote."""

import os

import pytest

RUN = ("run", "-m", "solver=rbfgs,slsqp", "problem.dim=2", "budget=50", "seeds=1", "jobs=1")


def place(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")
        os.utime(folder / name, (0, 0))
    return lambda: [(folder / name).read_text() for name in names] == ["mine"] * len(names)


def test_files_that_only_look_like_ours_stay(main, tmp_path):
    are_kept = place(
        tmp_path,
        *("notes/.draft.tmp", "figures/sweep_diagram.svg", "figures/problem-setup.pdf"),
        *("tables/versus.docx", "figures/data_profile.svg", "ioh/mine/IOHprofiler_f1_own.json"),
    )
    ours = f"traces/.nlqn-{'0' * 32}.tmp"
    place(tmp_path, ours)
    for command in (RUN, ["report"], ["export"]):
        main(*command, "results=.")
    assert are_kept()
    assert not (tmp_path / ours).exists()


def test_a_stale_file_goes_unless_the_user_has_edited_it(main, tmp_path):
    main(*RUN)
    main("report", "baseline=rbfgs", "out=paper")
    is_kept = place(tmp_path, "paper/tables/versus.tex")
    main("report", "out=paper")
    assert is_kept()
    assert [path.name for path in tmp_path.glob("paper/*/versus*")] == ["versus.tex"]


@pytest.mark.parametrize("was_ours", [False, True])
def test_a_file_in_the_way_is_kept_and_named(main, tmp_path, was_ours):
    main(*RUN)
    if was_ours:
        main("report", "out=paper")
    place(tmp_path, "paper/tables/summary.tex")
    assert "paper/replaced/" in main("report", "out=paper")
    (kept,) = (path for path in tmp_path.glob("paper/replaced/**/*") if path.is_file())
    assert (kept.name, kept.read_text()) == ("summary.tex", "mine")
    assert "replaced" not in main("report", "out=paper", "solver=rbfgs")


def test_a_report_keeps_experiments_and_exports_that_are_named_like_its_tables(main, tmp_path):
    (tmp_path / "study/experiment").mkdir(parents=True)
    grid = "{problems: [{use: levy, dim: 2}], solvers: [{use: rbfgs, name: versus}]}"
    (tmp_path / "study/experiment/sweep.yaml").write_text(f"seeds: 1\nbudget: 50\ngrids: [{grid}]")
    main("run", "--config-dir", "study", "experiment=sweep", "jobs=1")
    main("export")
    stored = [*tmp_path.glob("results/experiments/*"), *tmp_path.glob("results/ioh/*/*.json")]
    main("report")
    assert [path.exists() for path in stored] == [True, True]

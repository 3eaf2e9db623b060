"""Files with many runs, files from elsewhere, and seeds shared out among machines."""

import shutil

import pandas as pd
import pytest

from runners.store import fingerprint, traces

SMALL = ("run", "problem=levy", "problem.dim=3", "budget=300", "jobs=1")
OWN = ("run", "problem=custom", "problem.fun=f", "problem.jac=g", *SMALL[2:])


@pytest.fixture
def runs(tmp_path):
    return lambda folder: pd.read_csv(tmp_path / folder / "tables/runs.csv").drop(columns="seconds")


def test_a_file_may_hold_many_runs_in_any_order(main, runs, tmp_path):
    main(*SMALL, "-m", "solver=nlqn,rbfgs", "seeds=3")
    (tmp_path / "one/traces").mkdir(parents=True)
    shuffled = pd.read_parquet(tmp_path / "results/traces").sample(frac=1, random_state=0)
    shuffled.to_parquet(tmp_path / "one/traces/all.parquet")
    main("report")
    main("report", "results=one")
    assert runs("one").equals(runs("results"))
    curves = (next(tmp_path.glob(f"{name}/figures/problem*.csv")) for name in ("one", "results"))
    assert len({path.read_text() for path in curves}) == 1
    assert "3 stored, 1 to run" in main(*SMALL, "seeds=4", "results=one")


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *(("config", text) for text in ("{}", "[1]", "text", '{"problem": "levy", "solver": "x"}')),
        ("versions", None),
        ("seed", "first"),
        ("evals", None),
    ],
)
def test_a_foreign_trace_is_named_and_left_out(main, tmp_path, column, value):
    main(*SMALL, "seeds=1")
    table = pd.read_parquet(tmp_path / "results/traces").assign(run_id="theirs")
    table[column] = [value if given else None for given in table[column].notna()]
    table.to_parquet(tmp_path / "results/traces/theirs.parquet")
    output = main("export")
    assert "theirs.parquet is damaged" in output
    assert "Wrote 1 runs" in output


@pytest.mark.parametrize(("edit", "counted"), [("", 4), ("# Another function", 2)])
def test_seeds_from_another_numpy_count_unless_the_source_differs(
    main, runs, user_file, monkeypatch, edit, counted
):
    there = user_file.parent / "there/my.py"
    there.parent.mkdir()
    there.write_text(user_file.read_text() + edit)
    versions = traces.package_versions() | {"numpy": "1.99"}
    with monkeypatch.context() as patch:
        patch.setattr(fingerprint, "_version", lambda name: versions[name])
        patch.setattr(traces, "package_versions", lambda: versions)
        main(*OWN, "problem.file=there/my.py", "seeds=[1,2,3]", "results=cluster")
    shutil.rmtree(there.parent)
    main(*OWN, "problem.file=my.py", "seeds=2", "results=laptop")
    output = main("report", "results=[laptop,cluster]", "out=both")
    assert ("numpy (1.99 and " in output) == (not edit)
    assert counted in list(pd.read_csv(user_file.parent / "both/tables/summary.csv")["runs"])
    assert not list(user_file.parent.glob("[lc]*/tables"))

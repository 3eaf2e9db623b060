"""Runs are joined by their settings, and a table names those that it leaves out."""

import io

import pandas as pd

from figures.report.comparison import comparison
from figures.report.files import report_files
from figures.report.pooled import pooled
from figures.report.sweeps import swept
from figures.report.versus import against_baseline
from figures.statistics.left_out import notes

A, B = {"name": "a"}, {"name": "b"}


def named(section, table):
    return [(str(p), str(s), seeds) for of, p, s, _, seeds, _ in section.left_out if of == table]


def test_a_problem_with_two_budgets_stays_in_the_table_of_parts(run):
    def runs(name, budget, part, evals):
        return [
            run({cost: 0.0}, name=name, budget=budget, solver=A | {"without": without})
            for without, cost in (([], 10), ([part], evals))
        ]

    every = [*runs("p", 100, "x", 20), *runs("p", 200, "y", 80), *runs("q", 200, "y", 20)]
    section = comparison({"parts": pd.DataFrame(every)})
    assert section.tables[0].shown.map(str).to_numpy()[:, :3].tolist() == [
        ["a without=[]", "3/3", ""],
        ['a without=["x"]', "1/1", "2 [0, inf]"],
        ['a without=["y"]', "2/2", "4 [0, inf]"],
    ]
    assert not section.left_out


def test_a_sweep_on_one_problem_does_not_take_it_out_of_the_pool(run, frame):
    runs = [run({9: 0.0}, name=p, solver=s | {"k": 1}) for p in "pqr" for s in (A, B)]
    more = run({9: 0.0}, solver=A | {"k": 2}), run({9: 0.0}, solver=B | {"k": 1}, budget=50)
    section = pooled(frame(*runs, *more))
    assert set(section.tables[0].data["problems"]) == {3}
    assert named(section, "pooled_ecdf") == [("p, n=2", "a k=2", "0"), ("p, n=2", "b", "0")]


def test_a_name_that_looks_like_a_label_is_another_solver(run, frame):
    solvers = [A | {"k": 1}, A | {"k": 2}, {"name": "a k=1"}, {"name": "a k=3"}]
    runs = frame(*(run({9: 0.0}, solver=solver) for solver in solvers))
    assert runs["curve"].nunique() == runs["curve"].map(str).nunique() == 4
    assert list(swept(runs).tables[0].data["value"]) == [1, 2]


def test_one_name_for_two_programs_is_not_pooled(run, frame):
    runs = [run({9: 0.0}, name=p, solver=s) for p in "pq" for s in (A | {"fun": p}, B)]
    table = against_baseline(frame(*runs), "b", []).verdicts.data
    assert set(table["solver"].map(str)) == {"a fun=p", "a fun=q"}


def test_runs_without_a_partner_are_counted_and_named_in_a_note_and_a_table(run, frame):
    seeds = {"a": range(2), "b": range(1, 5)}
    runs = frame(*(run({9: 0.0}, seed=i, solver={"name": s}) for s in seeds for i in seeds[s]))
    section = against_baseline(runs, "a", [])
    assert named(section, "versus") == [("p, n=2", "a", "0"), ("p, n=2", "b", "2 3 4")]
    (note,) = notes(section.left_out)
    assert note.startswith("4 run(s) are left out of versus")
    assert note.endswith("a on p, n=2; b on p, n=2.")
    section.pictures.clear()
    files = dict(report_files([section], runs, {}, []))
    assert list(pd.read_csv(io.BytesIO(files["tables/left_out.csv"]))["runs"]) == [1, 3]


def test_the_comparison_names_the_runs_that_have_no_peer(run):
    ours = [run({9: 0.0}, name=name, solver={"name": "nlqn_adaptive"}) for name in "pq"]
    section = comparison({"extended": pd.DataFrame([*ours, run({9: 0.0})])})
    assert named(section, "compare") == [("q, n=2", "nlqn_adaptive", "0")]


def test_noisy_runs_are_named_as_missing_from_the_data_profile(run, frame):
    runs = frame(run({9: 0.0}, solver=A), run({9: 0.0}, solver=B), run({9: 1.0}, noise=1.0))
    assert named(pooled(runs), "data_profile") == [("p (noisy), n=2", "s", "0")]


def test_a_sweep_names_a_second_spelling_of_one_value_that_it_has_left_out(run, frame):
    ks = [(None, 0), (6, 1), (6, 2), (4, 0)]  # Algorithm 1's default is 3n.
    runs = frame(*(run({9: 0.0}, seed=i, solver={"method": "paper", "k": k}) for k, i in ks))
    assert named(swept(runs), "sweep") == [("p, n=2", "s k=null", "0")]

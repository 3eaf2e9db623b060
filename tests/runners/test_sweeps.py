"""A sweep and its report, through the command."""

import io
import json

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

SMALL = ("problem=levy", "seeds=2", "jobs=1")
TINY = (*SMALL, "problem.dim=3", "budget=200")
OWN = ("problem=custom", "problem.file=my.py", "problem.dim=2", "seeds=1", "budget=60", "jobs=1")
PARTS = """
def signs(rng, n, k):
    return rng.choice([-1.0, 1.0], (n, k))
def newton(f, dx, minus_b, x):
    return x + dx
def halving(sigma0, sigma, step):
    return sigma / 2
def bowl(x, depth=0, at=1):
    return np.sum((x - at) ** 2) - depth
def slope(x, depth=0, at=1):
    return 2 * (x - at)
"""


@pytest.fixture(autouse=True)
def parts(user_file):
    user_file.write_text(user_file.read_text() + PARTS)


def test_counts_follow_the_dimension_and_each_run_has_a_row(main, table, tmp_path):
    main("run", "-m", *SMALL, "problem.dim=3,6", "solver.k=0.5n,2n,null", "budget=50n")
    assert "2 stored, 0 to run" in main(
        "run", *SMALL, "problem.dim=3", "solver.k=n+3", "budget=150"
    )
    assert "The best value" in main("report")
    runs = table("runs")
    assert list(runs)[:8] == [
        "run_id",
        "problem",
        "solver",
        "seed",
        "evals",
        "best_f",
        "solved",
        "seconds",
    ]
    assert sorted(set(zip(runs["budget"], runs["solver.k"], strict=True))) == [
        *((150, k) for k in (2, 6, 9)),
        *((300, k) for k in (3, 12, 18)),
    ]
    assert (runs["seconds"] > 0).all()
    stored = pd.read_parquet(tmp_path / "results/traces").groupby("run_id")["best_f"].min()
    assert list(runs["best_f"]) == pytest.approx(list(stored[runs["run_id"]]), rel=1e-14)
    assert (tmp_path / "results/figures/sweep_levy_k_n.csv").exists()


def test_the_default_k_is_the_one_that_tables_show(main, traces):
    main("run", *TINY, "results=a")
    main("run", *TINY, "solver.k=3n", "results=b")
    assert_frame_equal(*(traces(folder)[["evals", "best_f"]] for folder in "ab"))


def test_a_report_selects_runs_by_the_keys_that_made_them(main, table):
    sweep = ("problem=levy,salomon", "solver=nlqn,rbfgs", "solver.k=6,20", "budget=100")
    main("run", "-m", *sweep, "problem.dim=3", "seeds=2", "jobs=1")

    def chosen(*keys):
        main("export", *keys)
        main("report", *keys, "format=svg")
        return len(table("runs"))

    assert chosen("solver=nlqn", "problem=levy,salomon", "solver.k=20") == 4
    assert chosen("solver.k=2n", "problem=levy", "seeds=[1]", "budget=1e2") == 1
    assert chosen("-m", "solver=nlqn,rbfgs", "solver.k=20", "problem=glob(s*)") == 4
    assert "there are 6, 20" in main("report", "solver=nlqn", "solver.k=7", status=2)
    assert "did you mean solver.k" in main("report", "solver.kk=6", status=2)
    assert "No run here has solver=cma" in main("export", "solver=nlqn,cma")


def test_a_report_takes_another_gap_and_says_when_runs_stopped_short_of_it(main, table):
    main("run", *SMALL, "problem.dim=2", "problem.gap=10", "budget=2000")
    main("report", "gap=1e6")
    assert list(table("runs")["solved_at"]) == [1, 1]
    assert "2 run(s) were stopped at problem.gap=10" in main("report", "gap=1e-12")
    assert not table("runs")["solved"].any()


@pytest.mark.parametrize(
    "part", ["sampler=my.py:signs", "linesearch=my.py:newton", "scaling=my.py:halving"]
)
def test_a_part_of_the_users_own_changes_the_run_and_an_edit_renews_it(
    main, traces, user_file, part
):
    sweep = ("run", "-m", *TINY, "budget=600", f"solver.{part.replace('=', '=null,')}")
    assert f" {part.partition(':')[2]} " in main(*sweep)
    ends = traces(ends=True).query("seed == 0")
    assert ends["best_f"].nunique() == 2
    user_file.write_text(user_file.read_text() + "# An edit")
    assert "2 stored, 2 to run" in main(*sweep)
    assert "Wrote 2 runs" in main("export", f"solver.{part}")


def test_options_reach_a_users_function_and_gradient(main, table):
    problem = (*OWN, "problem.fun=bowl", "problem.jac=slope", "+problem.options.at=2")
    main("run", "-m", *problem, "+problem.options.depth=10,3", "solver=rbfgs")
    main("report")
    runs = table("runs")
    assert list(runs["problem.options.depth"]) == [3, 10]
    assert list(runs["best_f"]) == pytest.approx([-3, -10])
    assert list(table("sweep")["value"]) == [3, 10]


@pytest.mark.parametrize(
    ("text", "key", "stored"),
    [
        ("file: my.py\nfun: scatter", "+solver.options.width=2", {"options": {"width": 2}}),
        ("defaults: [nlqn, _self_]\nk: 2n", "solver.shrink=0.6", {"k": 6, "shrink": 0.6}),
    ],
)
def test_a_solvers_yaml_needs_no_hidden_key(main, traces, tmp_path, text, key, stored):
    (tmp_path / "study/solver").mkdir(parents=True)
    (tmp_path / "study/solver/mine.yaml").write_text(text)
    main("run", "--config-dir", "study", "solver=mine", key, *TINY)
    solver = json.loads(traces(ends=True)["config"][0])["solver"]
    assert solver == solver | stored | {"name": "mine"}


def test_an_added_key_that_nothing_uses_is_named(main):
    output = main("run", *TINY, "+colour=red", "+style=ggplot", "+tag=a", "results=${tag}")
    assert [line.split()[1] for line in output.splitlines() if "ignored" in line] == [
        "+colour",
        "+style",
    ]
    assert "+colour is ignored" in main("export", "+colour=red", "results=a")
    assert "ignored" not in main("report", "+style=ggplot", "+tag=a", "results=${tag}")


@pytest.mark.parametrize(
    ("problem", "is_centred"),
    [
        (("problem=salomon",), True),
        (("problem=salomon", "problem.shift=true"), False),
        (("problem=levy",), False),
        (("problem=levy", "problem.box=[0,2]"), True),
        (
            (
                *OWN,
                "problem.fun=bowl",
                "problem.jac=slope",
                "problem.minimum=0",
                "problem.box=[-1,3]",
            ),
            True,
        ),
    ],
)
def test_a_minimum_at_the_centre_of_the_box_is_named(main, problem, is_centred):
    output = main(
        "run", "problem.dim=2", "budget=60", "seeds=1", "jobs=1", "solver=rbfgs", *problem
    )
    assert ("centre" in output, "centre" in main("report")) == (is_centred, is_centred)


@pytest.mark.renders
def test_figures_take_a_style_and_formats_and_leave_none_stale(main, tmp_path):
    main("run", *TINY)
    (tmp_path / "mine.mplstyle").write_text(
        "axes.facecolor: 123456\nfigure.figsize: 5, 3", "utf-8-sig"
    )
    main("report", "style=[ggplot,mine.mplstyle]", "format=svg")
    (svg,) = tmp_path.glob("results/figures/*.svg")
    assert all(text in svg.read_text() for text in ("#123456", 'width="360pt"', "quartile"))
    numbers = pd.read_csv(io.BytesIO(svg.with_suffix(".csv").read_bytes()))
    assert (numbers["q25"] <= numbers["median_gap"]).all()
    main("report", "format=pdf")
    assert {path.suffix for path in svg.parent.iterdir()} == {".svg", ".pdf", ".csv"}
    main("report", "format=png", "seeds=1")
    assert {path.suffix for path in svg.parent.iterdir()} == {".png", ".csv"}


def test_a_report_leaves_a_users_copies_of_its_files_alone(main, tmp_path):
    main("run", *TINY)
    (copy := tmp_path / "results/for_the_paper/data_profile.pdf").parent.mkdir()
    copy.touch()
    main("report")
    assert copy.exists()

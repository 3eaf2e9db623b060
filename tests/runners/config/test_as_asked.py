"""A command does what was typed, or refuses."""

import json

import pytest

from runners.config import overrides
from runners.config.compose import Composer
from runners.config.plan import Plan

TINY = ("problem=levy", "problem.dim=2", "seeds=1", "budget=30", "jobs=1")
ALIASES = [f"a{i}: &a{i} [{','.join([f'*a{i - 1}' if i else '1'] * 9)}]" for i in range(9)]
MERGES = [f"a{i}: &a{i} {{<<: [{','.join([f'*a{i - 1}'] * 9)}]}}" for i in range(1, 9)]


@pytest.fixture
def solver_file(tmp_path):
    def write(text, name="mine"):
        (tmp_path / "s/solver").mkdir(parents=True, exist_ok=True)
        (tmp_path / f"s/solver/{name}.yaml").write_text(text)
        return "run", "--config-dir", "s", f"solver={name}", *TINY

    return write


@pytest.mark.parametrize(
    ("sweep", "values"),
    [
        ("sort(range(2,7,2),reverse=true)", "6 4 2"),
        ("sort(range(9,1,-3))", "3 6 9"),
        ("range(0.3,0.9,0.3)", "0.3 0.6"),
        ("range(0.1,0.4,0.1)", "0.1 0.2 0.3"),
        ("range(3)", "0 1 2"),
    ],
)
def test_a_range_has_the_values_that_it_names(sweep, values):
    (override,) = Composer([f"budget={sweep}"]).overrides
    assert overrides.choices(override) == [f"budget={value}" for value in values.split()]


def test_names_stay_as_they_were_typed(main, traces, solver_file):
    names = ["007", "1.1", "1.10", "1_0", "1e3", "TRUE"]
    main(
        "run",
        "-m",
        *TINY,
        f"solver.name=choice({','.join(names)})",
        "problem.name=2.50",
        "results=1.0e1",
    )
    main(*solver_file("defaults: [rbfgs, _self_]\nname: 3.10"), "results=1.0e1")
    ends = traces("1.0e1", ends=True)
    assert (set(ends["solver"]), set(ends["problem"])) == ({*names, "3.10"}, {"2.50", "levy"})
    output = main("report", "results=1.0e1", "solver=1.10,007", "problem=2.50", "baseline=1.10")
    assert "against 1.10." in output
    assert "\n   007 " in output


def test_an_option_that_is_called_name_keeps_its_type(main, traces, solver_file, user_file):
    user_file.write_text("def s(fun, x0, name): fun(x0)")
    main(*solver_file("file: my.py\nfun: s\noptions: {name: 1e-3}"))
    assert json.loads(traces(ends=True)["config"][0])["solver"]["options"] == {"name": 0.001}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("-m solver.shrink=interval(0.1,0.9)", "use range()"),
        ("-m solver.shrink=0.3,0.6 solver.scaling=my.py:rule", "solver.shrink belongs"),
        ("solver.keep_current=false solver.linesearch=my.py:step", "solver.keep_current belongs"),
        ("solver.name=caf\udcc3\udca9", "locale"),
        ("seeds=" + "[" * 2000 + "]" * 2000, "cannot read"),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_what_cannot_be_done_is_refused(main, user_file, keys, message):
    user_file.write_text("def rule(a, b, c): ...\ndef step(a, b, c, d): ...")
    assert message in main("run", *TINY, *keys.split(), status=2)


@pytest.mark.parametrize(
    "keys",
    [
        "seeds=1000 budget=range(1,2000)",
        "seeds=range(1,2000)",
        "experiment=benchmark experiment.seeds=range(1,1000)",
        "experiment=breadth budget=range(1,1000)",
        "--config-dir s experiment=wide",
    ],
)
def test_too_large_a_sweep_is_refused_before_any_job_is_planned(main, tmp_path, monkeypatch, keys):
    (tmp_path / "s/experiment").mkdir(parents=True)
    each = dict.fromkeys(("dim", "sigma0", "gap"), list(range(2, 40)))  # noqa: RUF024
    grid = {"solvers": ["nlqn"], "problems": [{"use": "levy", "each": each}]}
    (tmp_path / "s/experiment/wide.yaml").write_text(json.dumps({"seeds": 1, "grids": [grid]}))
    monkeypatch.delattr(Plan, "_job")
    assert "more than the limit" in main("run", "-m", *keys.split(), status=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("defaults: [mine, _self_]", "includes itself"),
        ("defaults: [other, _self_]", "includes itself"),
        ("a: &a [*a]", "refers to itself"),
        ("a: " + "[" * 5000 + "]" * 5000, "limit of 20 levels"),
        ("a: " + "{b: " * 30 + "}" * 30, "limit of 20 levels"),
        ("\n".join(ALIASES), "limit of 10,000 values"),
        ("\n".join(["a0: &a0 {b: 1}", *MERGES]), "limit of 10,000 values"),
    ],
    ids=lambda text: text[:20],
)
def test_yaml_without_end_is_refused(main, solver_file, text, message):
    solver_file("defaults: [mine]", "other")
    output = main(*solver_file(text), status=2)
    assert message in output
    assert "mine" in output


@pytest.mark.parametrize("name", ["my.py", "mine.mplstyle"])
def test_a_file_that_its_library_cannot_read_is_named(main, tmp_path, name):
    (tmp_path / name).write_text("# A comment", "utf-16")
    keys = ["report", f"style={name}"] if "style" in name else ["run", "solver.scaling=my.py:f"]
    assert name in main(*keys, status=2)

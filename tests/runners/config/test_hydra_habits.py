"""What a Hydra user types takes effect, or is refused by name."""

import json

import pytest

QUICK = ("seeds=1", "budget=20", "jobs=1")
GRID = "experiment: {grids: [{problems: [levy, ackley], solvers: [rbfgs]}]}\n"


@pytest.fixture
def with_file(tmp_path, main):
    def run(group, text, *arguments):
        path = tmp_path / "mine" / group / "own.yaml"
        path.parent.mkdir(parents=True)
        path.write_text(text)
        return main("run", "--config-dir", "mine", f"{group}=own", *arguments)

    return run


def test_interpolations_see_each_cells_own_problem(main, traces):
    sweep = ("-m", "problem=siam,griewank", "solver=rbfgs", "seeds=1", "jobs=1")
    main("run", *sweep, "results=a/${problem.name}", "budget=${problem.dim}")
    for name, dim in (("siam", 2), ("griewank", 10)):
        (config,) = traces(f"a/{name}", ends=True)["config"]
        assert json.loads(config)["budget"] == dim


def test_an_added_key_can_be_referred_to(main, traces):
    main("run", "+n=3", "problem.dim=${n}", *QUICK)
    assert set(traces()["dim"]) == {3}


@pytest.mark.parametrize(
    "folder", ["${hydra:runtime.cwd}/out", "${oc.env:FOLDER}", "${oc.select:nothing,out}"]
)
def test_resolvers(main, traces, monkeypatch, folder):
    monkeypatch.setenv("FOLDER", "out")
    main("run", f"results={folder}", *QUICK)
    assert len(traces("out", ends=True)) == 1


def test_a_global_experiment_file_reaches_every_cell(with_file, traces):
    with_file("experiment", "# @package _global_\nproblem: {dim: 3}\n" + GRID, *QUICK)
    assert list(traces(ends=True)["dim"]) == [3, 3]


def test_a_sweep_and_its_mode_in_a_file(with_file, traces):
    text = "# @package _global_\nhydra: {mode: MULTIRUN, sweeper: {params: {problem.dim: '2,3'}}}"
    with_file("experiment", text, *QUICK)
    assert sorted(traces(ends=True)["dim"]) == [2, 3]


def test_the_run_folder_takes_the_results(main, traces, tmp_path):
    main("run", "hydra.run.dir=there", *QUICK)
    assert len(traces("there", ends=True)) == 1
    assert not (tmp_path / "results").exists()


def test_text_is_converted_as_in_a_structured_config(with_file, traces):
    with_file("problem", 'function: levy\ndim: "3"\nrotate: "true"', *QUICK)
    (config,) = traces(ends=True)["config"]
    assert json.loads(config)["problem"]["rotate"] is True
    assert set(traces()["dim"]) == {3}


def test_the_joblib_launcher_runs_in_other_processes(command):
    solver = ("solver=custom", "solver.file=my.py", "solver.fun=gated", "seeds=4")
    process = command.start(
        "run", "-m", *solver, "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"
    )
    process.communicate(timeout=120)
    workers = {path.name for path in command.folder.glob("pid-*")}
    assert process.returncode == 0
    assert workers
    assert f"pid-{process.pid}" not in workers


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("nlqn rep", "reproduce"),
        ("nlqn run problem=le", "problem=levy"),
        ("nlqn run bud", "budget="),
    ],
)
def test_tab_completion(main, monkeypatch, line, offered):
    monkeypatch.setenv("COMP_LINE", line)
    assert offered in main("-sc", "query=bash").split()


@pytest.mark.parametrize("setting", ["hydra.job.chdir=true", "hydra.sweeper.max_batch_size=2"])
def test_a_setting_that_cannot_take_effect_is_refused(main, setting):
    assert f"{setting.split('=')[0]} is not supported" in main("run", setting, status=2)

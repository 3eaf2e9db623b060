"""Configs, good and bad."""

import json

import pytest

from runners.config.compose import Composer
from runners.config.plan import Plan

CUSTOM = "problem=custom problem.file=my.py problem.fun=f problem.dim=3"
TINY = ("seeds=1", "budget=50", "jobs=1")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("walk", "unknown command 'walk'"),
        ("run problem=levi", "did you mean levy"),
        ("run solver=best", "unknown solver 'best'"),
        ("run experiment=none_such", "unknown experiment"),
        ("run problem.noise=-1", "problem.noise must be finite"),
        ("run solver=adam solver.tail=2", "solver.tail"),
        ("run solver=spsa solver.tail=2", "solver.tail"),
        ("run experiment=fits problem.noise=1", "problem.noise takes away"),
        ("run budgit=5", "budgit"),
        ("run problem.dimm=5", "problem.dimm"),
        ("run solver=rbfgs solver.k=5", "solver.k"),
        ("run +solver.colour=red", "solver.colour"),
        ("run experiment.draws=5", "experiment.draws"),
        ("run budget=1e15", "limit of 1,000,000,000,000"),
        ("run budget=1e14n", "limit of 1,000,000,000,000"),
        ("run budget=2m", "budget must be a whole number"),
        ("run solver.k=0n", "solver.k"),
        ("run solver.sampler=my.py", "FILE.py:NAME"),
        ("run solver.sampler=no.py:f", "no.py does not exist"),
        ("run solver.scaling=my.py:f", "(sigma0, sigma, step)"),
        ("run solver=cma_es solver.sampler=my.py:f", "solver.sampler"),
        ("run +problem.options.depth=3", "need problem=custom"),
        (f"run {CUSTOM} problem.jac=g +problem.options.depth=3", "depth"),
        ("run gap=1e-4", "problem.gap"),
        ("run results=[a,b]", "one folder"),
        ("report results=[a,b]", "out=DIR"),
        ("report results=[a,b] out=c", "a holds no runs"),
        ("report format=gif", "png, pdf, svg"),
        ("report gap=-1", "gap must be"),
        ("reproduce style=gplot", "ggplot"),
        ("publish", "reproduce first"),
        ("run budget=-1", "budget must be a whole number"),
        ("run budget=1.5", "budget must be a whole number"),
        ("run budget", "KEY=VALUE"),
        ("run -m budget=100,-1", "budget must be a whole number"),
        ("run budget=100,200", "add -m"),
        ("run seeds=0", "seeds"),
        ("run seeds=[1,-2]", "seeds"),
        ("run seeds=1e9", "limit of 1,000,000"),
        ("run experiment=benchmark seeds=500000", "limit of 1,000,000"),
        ("run -m seeds=range(1,1000000000)", "limit of 2,000"),
        ("run jobs=0", "jobs"),
        ("run problem.dim=0", "problem.dim"),
        ("run problem.dim=9000", "variant='adaptive'"),
        ("run problem=siam problem.dim=3", "2 dimensions"),
        ("run problem.sigma0=-1", "problem.sigma0"),
        ("run problem.box=[3,1]", "problem.box"),
        ("run problem.rotate=perhaps", "problem.rotate"),
        ("run solver.shrink=2", "shrink"),
        ("run solver.k=many", "k"),
        ("run solver=nlqn_adaptive solver.without=[luck]", "without"),
        ("run problem=custom", "needs a value"),
        (f"run {CUSTOM} problem.jac=absent", "no function 'absent'"),
        (f"run {CUSTOM} problem.jac=wrong", "component 2"),
        (f"run {CUSTOM} problem.jac=f", "shape"),
        ("run solver=custom solver.file=gone.py solver.fun=s", "gone.py does not exist"),
        ("run --config-dir nowhere", "nowhere"),
        ("reproduce budget=-3", "budget"),
        ("reproduce solver=sam", "nlqn run"),
        ("report", "holds no runs"),
        ("export jobs=3", "takes only"),
    ],
)
def test_bad_input_gets_one_line_before_anything_runs(main, tmp_path, arguments, message):
    output = main(*arguments.split(), status=2)
    assert message in output
    assert output.count("\n") == 1
    assert not (tmp_path / "results").exists()


def test_equal_spellings_are_one_run(main, traces):
    main("run", "problem.dim=3", "budget=1e2", "seeds=2", "jobs=1")
    same = ("problem.dim=3.0", "budget=100", "seeds=[1,0,1]", "problem.box=[-10.0,10]", "jobs=2")
    assert "2 stored, 0 to run" in main("run", *same)
    assert list(traces(ends=True)["seed"]) == [0, 1]


def test_overrides_reach_every_cell_of_an_experiment_that_has_the_key(main, traces):
    main("run", "experiment=benchmark", "problem.dim=3", "solver.k=7", *TINY)
    configs = [json.loads(text) for text in traces(ends=True)["config"]]
    assert [config["problem"]["dim"] for config in configs] == [3] * 9
    assert [config["solver"].get("k") for config in configs] == [None] * 3 + [7] * 3 + [None] * 3


def test_a_solver_on_the_command_line_replaces_the_experiments(main, traces):
    main("run", "experiment=benchmark", "solver=sam", "solver.name=mine", *TINY)
    assert list(traces(ends=True)["solver"]) == ["mine"] * 3


@pytest.mark.slow
def test_the_experiments_that_take_long_are_valid_and_tuning_has_its_own_seeds():
    def seeds(names, fixed):
        composer = Composer(["-m", f"experiment={names}", fixed])
        jobs = Plan(composer, composer.combinations()).jobs
        return {seed for job in jobs for _, seeds, _ in job.cells for seed in seeds}

    reported = seeds("applications,applications_held_out,extended,reliability,long", "solver=nlqn")
    reported |= seeds("bbob,bbob_held_out,constrained,parts", "problem=levy")
    assert max(reported) < min(seeds("tuning", "solver=nlqn"))


def test_hydras_flags_work_and_write_nothing(main, command, tmp_path):
    assert "function: levy" in main("run", "problem=levy", "--cfg", "job")
    assert "basinhopping" in main("run", "--help")
    # In a process of its own, since --info turns on debug logging for good.
    assert "problem/rcigar" in command("run", "--info", "defaults")
    assert [path.name for path in tmp_path.iterdir()] == ["my.py"]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_yaml_as_people_save_it_in_a_folder_as_people_name_it(
    main, traces, tmp_path, user_file, encoding, newline
):
    folder = tmp_path / "mes études" / "problem"
    folder.mkdir(parents=True)
    user_file.rename(folder.parent / "modèle un.py")
    text = "# @package _global_\nproblem:\n  name: café\n  file: modèle un.py\n  fun: f\n  jac: g\n"
    (folder / "mine.yaml").write_text(f"{text}  dim: 2\n  gap: 1e-4\n", encoding, newline=newline)
    main("run", "--config-dir", "mes études", "problem=mine", "results=résultats (1)", *TINY)
    problem = json.loads(traces("résultats (1)", ends=True)["config"][0])["problem"]
    assert (problem["name"], problem["gap"]) == ("café", 1e-4)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("mine", "name: café".encode("latin-1"), "mine.yaml is not UTF-8"),
        ("mine", b"dim: [1,\n\tfun", "mine.yaml is no valid YAML"),
        ("mine", b"function: levy\ndim: 2\nsigma: 3", "sigma"),
        ("levy", b"dim: 2", "name of a built-in"),
    ],
)
def test_bad_yaml_is_named(main, tmp_path, name, content, message):
    (tmp_path / "own" / "problem").mkdir(parents=True)
    (tmp_path / "own" / "problem" / f"{name}.yaml").write_bytes(content)
    assert message in main("run", "--config-dir", "own", f"problem={name}", status=2)

"""The paper's numbers as keys, a user's parts with options, and their pairing by compare=KEY."""

import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from problems.catalog import constants

ROOT = Path(__file__).parents[2]
TINY = ("problem.dim=3", "budget=400", "seeds=2", "jobs=1")
PARTS = """
from nlqn import paper

def same(rng, n, k):
    return paper.sampler(rng, n, k)

def signs(rng, n, k, size=1.0):
    return size * rng.choice([-1.0, 1.0], (n, k))

def wasteful(f, x, offsets, gradients, *, waste=10):
    f(np.tile(x, (waste, 1)).T)
    return paper.model(f, x, offsets, gradients)

class Decay:
    def __init__(self, rate=0.7):
        self.sigma, self.rate = None, rate

    def __call__(self, sigma0, sigma, step):
        self.sigma = self.rate * (self.sigma or sigma0)
        return self.sigma

class NoCall:
    pass
"""


@pytest.fixture(autouse=True)
def parts(user_file):
    user_file.write_text(user_file.read_text() + PARTS)


def rcigar(x, amplitude, frequency, condition):
    return np.linspace(1, condition, len(x)) @ x**2 + amplitude * np.sum(1 - np.cos(frequency * x))


def salomon(x, frequency, slope):
    return 1 - np.cos(frequency * np.linalg.norm(x)) + slope * np.linalg.norm(x)


@pytest.mark.parametrize(
    ("formula", "papers", "sweep"),
    [
        (
            rcigar,
            (10, 20 * math.pi, 100),
            "amplitude=0,10 frequency=3,${problem.dim} condition=1e4",
        ),
        (salomon, (12 * math.pi, 0.6), "frequency=6.283 slope=0.1,2"),
    ],
)
def test_the_functions_take_their_constants_from_keys(main, traces, formula, papers, sweep):
    name = formula.__name__
    main("run", f"problem={name}", *TINY, "results=paper")
    main("run", "-m", f"problem={name}", *TINY, *(f"problem.{key}" for key in sweep.split()))
    for folder in ("paper", "results"):
        for end in traces(folder, ends=True).itertuples():
            numbers = [json.loads(end.config)["problem"][key] for key in constants(name)]
            assert end.best_f == pytest.approx(formula(end.best_x, *numbers), abs=1e-9)
            assert (numbers == list(papers)) == (folder == "paper")
    assert list(constants(name).values()) == list(papers)


def test_a_constant_applies_to_the_problems_that_have_it(main, table):
    main("run", "-m", "problem=levy,rcigar", "problem.amplitude=1,10", *TINY)
    main("run", "problem.function=salomon", "problem.name=other", *TINY)
    main("report")
    runs = table("runs").groupby("problem")
    assert runs.size().to_dict() == {"levy": 2, "other": 2, "rcigar": 4}
    assert runs["problem.frequency"].max()["other"] == pytest.approx(12 * math.pi)
    assert list(table("sweep")["value"]) == [1, 10]


def test_the_line_search_and_the_threshold_are_keys(main, traces):
    keys = ("solver.steps=0,3", "solver.step_factor=1.2,2", "solver.tol=1e-4,1")
    main("run", "-m", *keys, *TINY, "seeds=1", "budget=1500")
    ends = traces(ends=True)
    steps = np.array([json.loads(config)["solver"]["steps"] for config in ends["config"]])
    assert list((ends["nfev"] / ends["njev"]).round(1)) == list((2 * (2 * steps + 1) / 9).round(1))
    assert ends["best_f"].nunique() == 6  # With the unit steps alone, the factor does nothing.


def test_runs_from_before_these_keys_are_the_papers_setting(main, table, traces, tmp_path):
    main("run", *TINY)
    for path in tmp_path.glob("results/traces/*"):
        trace = pd.read_parquet(path)
        config = json.loads(trace["config"].iloc[-1])
        for key in ("amplitude", "frequency", "condition", "step_factor", "steps", "tol"):
            assert config["problem"].pop(key, None) or config["solver"].pop(key)
        trace.loc[trace.index[-1], "config"] = json.dumps(config)
        trace.to_parquet(path)
    main("run", *TINY, "seeds=[2]")
    main("run", *TINY, "problem.amplitude=1")
    main("report", "compare=problem.amplitude")
    assert list(table("summary")["runs"]) == [2, 3]
    assert list(table("versus")["solver"]) == ["amplitude=1"] * 2


def test_options_go_to_the_parts_that_name_them_and_a_class_is_new_in_each_run(main, table):
    sweep = ("solver.scaling=null,my.py:Decay", "+solver.options.rate=0.5,0.9")
    own = ("solver.sampler=my.py:signs", "+solver.options.size=2")
    assert "6 runs" in main("run", "-m", *sweep, *own, *TINY)
    main("inspect", "-m", *sweep, *own, *TINY)
    sigmas = table("iterations").query("iteration == 3").groupby("solver")["sigma"]
    for rate in (0.5, 0.9):
        found = sigmas.get_group(f"signs+Decay options.rate={rate}")
        assert list(found) == pytest.approx([10 * rate**2] * 2)
    main("report", "compare=solver.scaling")
    assert list(table("versus").query("group == 'all'")["solver"]) == [
        "signs+Decay options.rate=0.5",
        "signs+Decay options.rate=0.9",
    ]
    assert set(table("sweep")["key"]) == {"solver.options.rate"}
    main("report", "compare=solver.options.rate")
    assert set(table("versus")["solver"]) == {"options.rate=0.9"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("solver.scaling=my.py:Decay +solver.options.rat=1", "options.rat: the options are rate"),
        ("solver.sampler=my.py:signs +solver.options.k=1", "options.k: the options are size"),
        ("+solver.options.rate=1", "no part of yours takes any"),
        ("solver.model=my.py:signs solver.scaling=my.py:NoCall", "NoCall needs a method __call__"),
        ("solver.model=my.py:same", "cannot be called with (f, x, offsets, gradients)"),
        ("solver.model=my.py:Decay", "Decay.__call__ cannot be called with"),
        ("solver.scaling=my.py:Decay solver.tol=1e-6", "solver.tol belongs to the paper's scaling"),
        ("problem=levy problem.amplitude=1", "unknown key 'problem.amplitude'"),
        ("problem.amplitude=-1", "problem.amplitude must be finite and at least 0"),
        ("solver.step_factor=1", "step_factor must be a number above 1"),
    ],
)
def test_a_faulty_variant_is_refused_before_any_run(main, tmp_path, keys, message):
    assert message in main("run", *keys.split(), status=2)
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("key", ["solver.steps=3", "problem.amplitude=1", "experiment.dim=10"])
def test_the_papers_claims_are_not_judged_on_other_settings(main, key):
    assert "keeps the paper's settings" in main("reproduce", key, status=2)


def test_compare_pairs_runs_at_equal_k_whatever_they_are_called(main, table):
    levy = ("problem=levy", "budget=3000", "seeds=3", "jobs=1")
    main("run", "-m", *levy, "problem.dim=2,3", "solver.k=2n,8n")
    main("run", "-m", *levy, "problem.dim=2,3", "solver.k=2n,8n", "solver.sampler=my.py:same")
    main("run", *levy, "problem.dim=3", "solver.k=6", "solver.sampler=my.py:signs", "solver.name=s")
    main("run", *levy, "problem.dim=3", "solver=rbfgs")
    assert "3 run(s) are left out of versus" in main("report", "compare=solver.sampler")
    versus = table("versus").set_index(["solver", "group"])
    settings = [f"levy n={n} k={k}n" for k in (2, 8) for n in (2, 3)]
    assert list(versus.loc["same"].index) == ["all", *settings]
    assert (versus.loc["same", ["ratio", "low", "high"]] == 1).all(axis=None)
    assert versus.loc["s", "runs"].to_dict() == {"all": 3, "levy n=3 k=2n": 3}

    main("report", "compare=solver.k")
    assert set(table("versus")["solver"]) == {"k=8n"}  # Against the lowest, until the default ran.
    main("run", "-m", *levy, "problem.dim=2,3")
    main("report", "compare=solver.k")
    overall = table("versus").query("group == 'all'")
    assert dict(zip(overall["solver"], overall["runs"], strict=True)) == {"k=2n": 6, "k=8n": 6}
    assert "did you mean solver.sampler" in main("report", "compare=solver.sample", status=2)
    assert "needs runs that differ in it alone" in main("report", "compare=solver.tol", status=2)
    assert "give one of them" in main("report", "compare=solver.k", "baseline=rbfgs", status=2)


@pytest.mark.parametrize(
    ("sweep", "others"),
    [
        ("solver.steps=2,10,20", ["steps=2", "steps=20"]),
        ("solver.trust_region=false,true", ["trust_region=false"]),
        ("problem.sigma0=1,10,30", ["sigma0=1", "sigma0=30"]),
        ("problem.noise=null,0.1", ["noise=0.1"]),
        ("problem.box=[-1,1],[-10,10]", ["box=[-1.0,1.0]"]),
        ("solver.shrink=0.9,0.1", ["shrink=0.9"]),
    ],
)
def test_compare_goes_against_the_default_or_else_the_lowest_value(main, table, sweep, others):
    main("run", "-m", sweep, *TINY, "solver.name=mine")
    main("run", *TINY, "problem=levy")  # The default, but with no counterpart.
    main("report", f"compare={sweep.partition('=')[0]}")
    assert list(table("versus").query("group == 'all'")["solver"]) == others


def test_the_values_that_a_model_asks_for_are_counted(main, table):
    sweep = ("solver.model=null,my.py:wasteful", "+solver.options.waste=51")
    main("run", "-m", "problem=levy", *sweep, *TINY, "budget=20000")
    main("report", "compare=solver.model")
    assert table("versus")["ratio"][0] == pytest.approx(2, abs=0.1)  # An iteration costs 9 + 42.


@pytest.mark.renders
def test_a_variant_has_its_own_name_and_colour_and_takes_a_label(main, tmp_path):
    (tmp_path / "text.mplstyle").write_text("svg.fonttype: none")
    main("run", "-m", "solver.sampler=null,my.py:signs", "solver.k=4,8", *TINY)

    def drawn(*keys):
        main("report", "format=svg", "style=text.mplstyle", *keys)
        return (tmp_path / "results/figures/sweep_rcigar_k.svg").read_text()

    plain = drawn()
    assert all(text in plain for text in (">signs<", "#e69f00", "#0072b2", "Bars: 95%"))
    ours = drawn('labels={signs:"Zufälle, 5% & $x$",rcigar:"Cigar"}', "notes=false")
    assert all(text in ours for text in ("Zufälle, 5% &amp; $x$", ">Cigar", "#e69f00"))
    assert not re.search("signs|Bars", ours)
    assert r"5\% \& \$x\$" in (tmp_path / "results/tables/summary.tex").read_text()
    assert "nothing here is called sign;" in main("report", "labels={sign:S}", "solver=signs")
    assert "labels must be" in main("report", "labels=Signs", status=2)


def test_a_users_solver_is_drawn_beside_the_published_runs(main, tmp_path):
    published = shutil.copytree(ROOT / "results/published", tmp_path / "published")
    for name in ("readings", "explanations", "signal_to_noise", "angles", "theorems"):
        (published / f"experiments/{name}.json").unlink()
        (published / f"traces/{name}.parquet").unlink(missing_ok=True)
    own = ("solver=nlqn", "solver.sampler=my.py:signs", "seeds=2", "budget=400", "jobs=1")
    main("run", "-m", "experiment=benchmark,siam", *own)
    main("run", "problem=levy", "problem.shift=true", *own[2:], "solver=slsqp")
    main("report", "published=published")

    def numbers(name):
        return pd.read_csv(tmp_path / f"results/figures/{name}.csv")

    papers, both = numbers("figure2_benchmark"), numbers("figure2_with_yours")
    assert papers.equals(pd.read_csv(published / "figures/figure2_benchmark.csv"))
    assert set(both["solver"]) == {"nlqn", "cma_es", "rbfgs", "signs"}
    assert both[both["solver"] != "signs"].reset_index(drop=True).equals(papers)
    assert set(numbers("figure3_with_yours")["solver"]) == {"nlqn", "signs"}


@pytest.mark.parametrize(
    ("part", "keys", "better"),
    [
        ("model=values_in_model.py:with_values", "problem=rcigar problem.dim=20", "best_f"),
        ("scaling=adaptive_scaling.py:Alternating", "problem=levy", "evals"),
        ("model=kept_samples.py:Memory", "problem=levy solver.k=0.5n", "evals"),
    ],
)
def test_each_example_gains_where_the_docs_say(main, traces, part, keys, better):
    own = f"solver.{part}".replace("=", f"={ROOT}/examples/variants/")
    for folder, more in (("paper", []), ("own", [own])):
        main("run", *keys.split(), *more, "budget=20000", "seeds=7", "jobs=1", f"results={folder}")
    papers, ours = (traces(folder, ends=True)[better].median() for folder in ("paper", "own"))
    assert ours < 0.7 * papers

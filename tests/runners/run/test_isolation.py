"""A run's result follows from its id, and its id from all that the user's code reads."""

import functools
import json
import shutil
import sys

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from runners.store import fingerprint

BOWL = "\ndef f(x): return float(((x - 1) ** 2).sum()) + level()\ndef g(x): return 2 * (x - 1)\n"
OWN = ("problem=custom", "problem.fun=f", "problem.jac=g", "problem.dim=2", "budget=60", "jobs=1")
RUN = ("run", *OWN, "solver=rbfgs", "seeds=1", "problem.file=my.py")
LEVY = ("run", "problem=levy", "problem.dim=3", "budget=300", "jobs=1")


@pytest.fixture
def save(tmp_path):
    def write(files):
        for name, text in files.items():
            (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)

    return write


@pytest.fixture
def minima(traces):
    return lambda: sorted(traces(ends=True)["best_f"].round(6))


@pytest.mark.parametrize(
    "source",
    [
        "calls = []\ndef count():\n    calls.append(1)\n    return len(calls)",
        "n = 0\ndef count():\n    global n\n    n += 1\n    return n",
        "def count(calls=[]):\n    calls.append(1)\n    return len(calls)",
        "class A:\n    n = 0\ndef count():\n    A.n += 1\n    return A.n",
        "count = (i for i in range(1, 10**9)).__next__",
        "import numpy\nrng = numpy.random.default_rng(0)\ncount = lambda: 1 + rng.random()",
        "import functools\nL = functools.cache(list)\ncount = lambda: L().append(1) or len(L())",
        "from helper import count",
        "def count():\n    import helper\n    return helper.count()",
        "import numpy\nDRAWN = 1 + numpy.random.rand()\ncount = lambda: DRAWN",
    ],
)
def test_no_run_depends_on_those_before_it(main, save, traces, source):
    helper = "calls = []\ndef count():\n    calls.append(1)\n    return len(calls)"
    save({"my.py": f"{source}\ndef rule(sigma0, sigma, step): return sigma0 / count()"})
    save({"helper.py": helper})
    main(*LEVY, "solver.scaling=my.py:rule", "seeds=[0,1]")
    main(*LEVY, "solver.scaling=my.py:rule", "seeds=[1,0]", "results=reversed")
    assert_frame_equal(traces(), traces("reversed"))


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("calls = []\ndef level(): return calls.append(1) or len(calls)" + BOWL, RUN),
        (
            "def s(fun, x0, seen):\n    seen.append(1)\n    fun(x0 / len(seen))",
            (
                *LEVY,
                "solver=custom",
                "solver.file=my.py",
                "solver.fun=s",
                "+solver.options.seen=[]",
            ),
        ),
    ],
)
def test_state_in_a_problem_or_in_options_ends_with_its_run(main, save, traces, source, keys):
    save({"my.py": source})
    keys = (*keys, "problem.check_gradient=false")
    main(*keys, "seeds=[0,1]")
    main(*keys, "seeds=[1,0]", "results=reversed")
    assert_frame_equal(traces(), traces("reversed"))


def test_a_file_that_keeps_no_state_is_loaded_once(main, save, tmp_path):
    source = (
        "import numpy\nfrom scipy.stats import norm\nfrom helper import Model\n"
        "open('loads', 'a').write('x')\n"
        "TABLE, MODEL = numpy.ones(9), Model()\nlevel = lambda: MODEL.level"
    )
    save({"my.py": source + BOWL, "helper.py": "class Model:\n    level = 2"})
    main(*RUN, "seeds=4")
    assert (tmp_path / "loads").read_text() == "x"
    assert "4 stored" in main(*RUN, "seeds=4")


@pytest.mark.parametrize(
    "source",
    [
        "from params import C\nlevel = lambda: C",
        "def level():\n    import params\n    return params.C",
        "import os, sys\nsys.path.append(os.path.dirname(__file__))\nfrom params import C\n"
        "level = lambda: C",
    ],
)
def test_helpers_of_one_name_stay_apart(main, save, minima, source):
    save({"a/my.py": source + BOWL, "a/params.py": "C = 1"})
    save({"b/my.py": source + BOWL, "b/params.py": "C = 5"})
    main(*RUN[:-1], "-m", "problem.file=a/my.py,b/my.py")
    assert minima() == [1, 5]
    assert "Wrote 2 runs" in main("export")


def test_one_run_never_gives_a_file_the_helper_of_another(main, save, minima):
    solver = "import params as top\ndef early(fun, x0): fun(top.X + 0 * x0)\n"
    save({"b/s.py": solver + "def late(fun, x0): import params", "b/params.py": "X = 1"})
    save({"a/my.py": "from params import C\nlevel = lambda: C" + BOWL, "a/params.py": "C = 3"})
    both = ("run", *OWN, "seeds=1", "problem.file=a/my.py", "solver=custom", "solver.file=b/s.py")
    main(*both, "solver.fun=early")
    assert minima() == [3]
    assert "two of this run's files have a params" in main(*both, "solver.fun=late", status=1)


@pytest.mark.parametrize(
    ("source", "edited", "template"),
    [
        ("import numpy\nC = float(numpy.loadtxt('c.txt'))\nlevel = lambda: C", "c.txt", "{}"),
        ("level = lambda: float(open(__file__[:-5] + 'c.txt').read())", "c.txt", "{}"),
        ("from lib.deep import level", "lib/deep.py", "level = lambda: {}"),
        (
            "import sys\nsys.path.insert(0, 'lib')\nfrom deep import *",
            "lib/deep.py",
            "level = lambda: {}",
        ),
        ("level = lambda: __import__('hel' + 'per').C", "helper.py", "C = {}"),
    ],
)
def test_an_edit_to_anything_that_was_read_makes_runs_new(
    main, save, minima, source, edited, template
):
    save({"my.py": source + BOWL})
    for value, missing in ((1, 1), (1, 0), (5, 1), (1, 0)):
        save({edited: template.format(value)})
        assert f"{missing} to run" in main(*RUN, "problem.check_gradient=false")
    assert minima() == [1, 5]


def test_a_new_file_in_a_listed_folder_makes_runs_new(main, save, minima):
    save({"my.py": "import glob\nN = len(glob.glob('data/*'))\nlevel = lambda: N" + BOWL})
    for name in "ab":
        save({f"data/{name}": ""})
        main(*RUN)
    assert minima() == [1, 2]


def test_what_a_run_writes_or_has_written_for_it_is_no_input(main, save):
    source = (
        "import os\ndef level():\n    os.system('echo 2 > out; echo $$ >> out')\n"
        "    open('log', 'a').write('x')\n    open('log').read()\n"
        "    return float(open('out').readline())"
    )
    save({"my.py": source + BOWL})
    main(*RUN, "seeds=2", "budget=5")
    save({"out": "", "log": ""})
    assert "2 stored" in main(*RUN, "seeds=2", "budget=5")
    assert "Wrote 2 runs" in main("export")


@pytest.mark.parametrize("edited", ["my.py", "helper.py"])
@pytest.mark.parametrize("other", ["solver=multistart", "problem.sigma0=3"])
def test_nothing_is_compared_across_an_edit_of_the_problem(main, save, tmp_path, edited, other):
    files = {
        "my.py": "import helper\nlevel = lambda: helper.C + 100" + BOWL,
        "helper.py": "C = 100",
    }
    save(files)
    main(*RUN, "seeds=2", other)
    save({edited: files[edited].replace("100", "0")})
    main(*RUN)
    assert "2 runs from another state of the code are left out: 2 of " in main("report")
    assert list(pd.read_csv(tmp_path / "results/tables/runs.csv")["best_f"].round()) == [100]


def test_two_states_of_a_solvers_helper_compare_under_two_names(main, save):
    save({"s.py": "def s(fun, x0): fun(x0 * float(open('c.txt').read()))"})
    save({"my.py": "level = lambda: 0" + BOWL})
    for name in "12":
        save({"c.txt": name})
        main(*RUN, "solver=custom", "solver.file=s.py", "solver.fun=s", f"solver.name={name}")
    assert "left out" not in main("report", "baseline=1")


def test_the_packages_that_a_solver_imports_are_recorded_and_renew_it(
    main, save, traces, monkeypatch
):
    save({"s.py": "def s(fun, x0):\n    import yaml\n    fun(x0)"})
    run = (*LEVY, "seeds=1", "solver=custom", "solver.file=s.py", "solver.fun=s")
    main(*run)
    assert json.loads(traces(ends=True)["versions"][0])["PyYAML"] == sys.modules["yaml"].__version__
    real = fingerprint._version
    monkeypatch.setattr(fingerprint, "_version", lambda n: "0" if n == "PyYAML" else real(n))
    assert "1 to run" in main(*run)


@pytest.mark.parametrize(
    ("source", "missing"),
    [
        ("import nlqn", 1),
        ("def never():\n    from nlqn import minimize", 1),
        ("import helper", 1),
        ("import importlib\nimportlib.import_module('nlqn')", 1),
        ("import scipy", 0),
    ],
)
def test_an_edit_to_the_library_renews_a_solver_that_calls_it(
    main, save, tmp_path, source, missing
):
    save({"s.py": source + "\ndef s(fun, x0): fun(x0)", "helper.py": "from nlqn import minimize"})
    run = (*LEVY, "seeds=1", "solver=custom", "solver.file=s.py", "solver.fun=s")
    main(*run)
    for package in fingerprint.OWN_PACKAGES:
        shutil.copytree(fingerprint.ROOT / package, tmp_path / "copy" / package)
    with (tmp_path / "copy/nlqn/moves/hops.py").open("a") as file:
        file.write("x = 1")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fingerprint, "ROOT", tmp_path / "copy")
        parse = fingerprint._parse.__wrapped__
        patch.setattr(fingerprint, "_parse", functools.cache(parse))
        patch.setattr(fingerprint, "own_code", functools.cache(fingerprint.own_code.__wrapped__))
        assert f"{missing} to run" in main(*run)

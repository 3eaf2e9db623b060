import shutil

import pytest

from runners.store import fingerprint


def codes():
    fingerprint.own_code.cache_clear()
    fingerprint._parse.cache_clear()
    return {
        method: fingerprint.run_code(
            {"problem": {"function": "levy"}, "solver": {"method": method}}
        )
        for method in ("paper", "adaptive", "fit", "cma")
    }


@pytest.mark.parametrize(
    ("file", "addition", "affected"),
    [
        ("nlqn/paper/quadratic_model.py", "# A comment\n'A docstring'", set()),
        ("problems/synthetic/classic.py", "x = 1", set()),
        ("runners/store/traces.py", "x = 1", set()),
        ("nlqn/moves/hops.py", "x = 1", {"adaptive", "fit"}),
        ("nlqn/noisy/tuning.py", "x = 1", {"adaptive"}),
        ("nlqn/constrained/qp.py", "x = 1", {"adaptive"}),
        ("nlqn/fitting/levenberg.py", "x = 1", {"fit"}),
        ("nlqn/paper/parts.py", "x = 1", {"paper"}),
        ("nlqn/core/linalg.py", "x = 1", {"paper", "adaptive", "fit"}),
        ("nlqn/search/kind.py", "x = 1", {"paper", "adaptive", "fit"}),
        ("problems/synthetic/paper.py", "x = 1", {"paper", "adaptive", "fit", "cma"}),
        ("runners/run/counter.py", "x = 1", {"paper", "adaptive", "fit", "cma"}),
    ],
)
def test_an_edit_changes_the_runs_that_it_can_affect(tmp_path, file, addition, affected):
    before = codes()
    for package in fingerprint.OWN_PACKAGES:
        shutil.copytree(fingerprint.ROOT / package, tmp_path / package)
    with (tmp_path / file).open("a") as source:
        source.write(addition)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fingerprint, "ROOT", tmp_path)
        after = codes()
    assert codes() == before
    assert {method for method in before if before[method] != after[method]} == affected

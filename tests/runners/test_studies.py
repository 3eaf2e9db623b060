"""The first experiment and the theorems' checks, with a user's own settings."""

import pytest

ANGLES = ("experiment=angles", "experiment.draws=12", "experiment.scales=[1,100]")
PARTS = """
from nlqn import paper

def same(rng, n, k):
    return paper.sampler(rng, n, k)

def turned(f, x, offsets, gradients, sign=-1):
    hessian, slope = paper.model(f, x, offsets, gradients)
    return hessian, sign * slope

def broken(rng, n, k):
    raise RuntimeError("no samples today")

def bowl(x):
    return np.sum([1, 100] * (x - 3) ** 2)

def slope(x):
    return [2, 200] * (x - 3)
"""
OWN = ("problem=custom", "problem.file=my.py", "problem.fun=bowl", "problem.jac=slope")


@pytest.fixture(autouse=True)
def parts(user_file):
    user_file.write_text(user_file.read_text() + PARTS)


def drawn(folder):
    return sorted(path.stem.rsplit("-", 1)[0] for path in folder.glob("results/figures/*.png"))


def test_other_settings_get_their_own_figure_and_never_the_papers(main, table, tmp_path):
    main("run", *ANGLES, "experiment.dim=4")
    main("run", "-m", *ANGLES, "problem.dim=6", "problem.amplitude=0,10", "solver.k=2n")
    assert "no runs of your own" not in main("report")
    assert drawn(tmp_path) == [
        *("angles-rcigar-amplitude-0-n-6", "angles-rcigar-amplitude-10-n-4"),
        *("angles-rcigar-amplitude-10-n-6", "sweep_angles_rcigar_amplitude"),
    ]
    angles = table("angles")
    assert set(zip(angles["problem.dim"], angles["solver.k"], strict=True)) == {(4, 6), (6, 12)}
    is_quadratic = angles["problem.amplitude"] == 0
    assert angles["newton"][is_quadratic].max() < 1e-3 < angles["newton"][~is_quadratic].min()
    main("report", "problem.amplitude=0")
    assert drawn(tmp_path) == ["angles-rcigar-n-6"]


def test_variants_meet_the_same_starts_and_are_compared_in_pairs(main, table):
    sweep = ("solver.sampler=null,my.py:same", "solver.model=null,my.py:turned")
    main("run", "-m", *ANGLES, "problem=levy", "problem.dim=4", "problem.shift=true", *sweep)
    main("report", "compare=solver.sampler")
    assert (table("versus_angles")[["difference", "low", "high"]] == 0).all(axis=None)
    slopes = table("angles").pivot(index=["U", "sigma0"], columns="solver", values="slope")
    assert list(slopes["turned"]) == pytest.approx(list(180 - slopes["nlqn"]))


def test_a_users_problem_needs_its_minimizer_and_an_edit_renews_it(main, table, user_file):
    own = (*ANGLES, *OWN, "problem.dim=2")
    assert "give problem.minimizer" in main("run", *own, status=2)
    main("run", "-m", *own, "problem.minimizer=3", "solver.k=3,4")
    main("report")
    assert table("angles")["newton"].max() < 1e-3
    user_file.write_text(user_file.read_text().replace("x - 3", "x - 90"))
    main("run", *own, "problem.minimizer=3", "solver.k=3")
    assert "another state of a problem" in main("report")
    assert set(table("angles")["solver.k"]) == {3}
    assert table("angles")["newton"].max() > 30


def test_the_theorems_get_a_figure_and_a_table(main, table, tmp_path):
    main("run", "-m", "experiment=theorems", "experiment.models=3", "experiment.samples=100,1000")
    main("report")
    assert drawn(tmp_path) == ["theorems"]
    errors = table("theorems").pivot(index="sigma", columns="setting", values="fit_error")
    assert errors.shape == (6, 2)
    assert (errors.loc[1000] < 1e-3 * errors.loc[0.01]).all()


@pytest.mark.parametrize(
    ("keys", "message", "status"),
    [
        ("solver=cma_es", "those of Algorithm 1", 2),
        ("solver.steps=3", "unknown key 'solver.steps'", 2),
        ("problem.sigma0=3", "unknown key 'problem.sigma0'", 2),
        ("experiment.draws=100000000", "1 to 1,000,000 samples", 2),
        ("solver.model=my.py:turned +solver.options.sing=1", "the options are sign", 2),
        ("solver.sampler=my.py:broken", "no samples today", 1),
    ],
)
def test_a_faulty_setting_is_named_and_leaves_no_file(main, tmp_path, keys, message, status):
    assert message in main("run", "experiment=angles", *keys.split(), status=status)
    assert not list(tmp_path.glob("results/studies/*"))

import numpy as np
import pandas as pd
import pytest

SMALL = ("seeds=[3]", "jobs=1")
OWN = ("problem=custom", "problem.file=my.py", "problem.dim=2", "problem.box=[-4,4]")
CODE = """
import nlqn
from nlqn import paper

def bowl(x):
    return np.sum([1, 100] * (x - 3) ** 2)

def slope(x):
    return [2, 200] * (x - 3)

def along_the_slope(f, dx, minus_b, x):
    return x + 1e-3 * minus_b

def noisy(rng, n, k):
    nlqn.minimize(bowl, [0, 0], jac=slope, variant="paper", budget=200, rng=0)
    return np.random.randn(n, k)

def tiring(sigma0, sigma, step):
    if sigma < sigma0 / 5:
        raise RuntimeError("too tired")
    return sigma / 2
"""


@pytest.fixture(autouse=True)
def code(user_file):
    user_file.write_text(user_file.read_text() + CODE)


@pytest.fixture
def inspected(main, tmp_path):
    def call(*keys, status=0):
        assert "when it was stored" not in main("inspect", *keys, *SMALL, status=status)
        return pd.read_csv(tmp_path / "results/tables/iterations.csv")

    return call


@pytest.mark.parametrize(
    "keys",
    [
        "problem=rcigar problem.dim=5 budget=3000",
        "problem=levy problem.dim=3 problem.bounds=[[0,5],[-10,10],[-30,2]]",
        " ".join(OWN) + " problem.fun=f problem.jac=g solver.sampler=my.py:noisy budget=900",
        "problem=rastrigin problem.dim=4 problem.shift=true solver=nlqn_adaptive problem.units=3",
        "problem=levy problem.dim=2 solver=nlqn_adaptive",
        "problem=fit problem.which=spectra/gaussians problem.dim=4 solver=nlqn_fit budget=500",
    ],
)
def test_the_replay_is_the_stored_run_and_stores_nothing(main, inspected, traces, tmp_path, keys):
    main("run", *keys.split(), *SMALL)
    stored = {path: path.read_bytes() for path in tmp_path.glob("results/*/*.parquet")}
    rows, trace = inspected(*keys.split()), traces()
    assert {path: path.read_bytes() for path in tmp_path.glob("results/*/*.parquet")} == stored
    assert set(rows["run_id"]) == set(trace["run_id"])
    assert list(rows["iteration"]) == list(range(1, len(rows) + 1))
    assert rows["evals"].is_monotonic_increasing
    assert rows["f"].min() == pytest.approx(trace["best_f"].min(), rel=1e-9)
    best_so_far = trace["best_f"][trace["evals"].searchsorted(rows["evals"], "right") - 1]
    if "sigma" in rows:  # Algorithm 1 always stands at its best point.
        assert list(rows["f"]) == pytest.approx(list(best_so_far), rel=1e-13)
    else:
        assert (rows["f"] >= best_so_far.to_numpy() * (1 - 1e-9)).all()
        assert rows["move"][0] == "first_descent"


def test_a_replay_that_ends_elsewhere_than_the_stored_run_is_named(main, tmp_path):
    keys = ("problem.dim=3", "budget=200", *SMALL)
    main("run", *keys)
    (path,) = tmp_path.glob("results/traces/*")
    trace = pd.read_parquet(path)
    trace.assign(best_f=trace["best_f"] + 1).to_parquet(path)
    assert "when it was stored" in main("inspect", *keys)


def test_on_a_quadratic_the_first_iteration_has_the_textbook_numbers(inspected, tmp_path):
    start = ("problem.x0=[2,2]", "problem.minimizer=3", "problem.minimum=0", "problem.sigma0=5")
    (row,) = inspected(*OWN, "problem.fun=bowl", "problem.jac=slope", *start).itertuples()
    assert (row.evals, row.sigma, row.direction, row.definite) == (1 + 6 + 42, 5, "newton", True)
    assert (row.residual, row.distance, row.angle_newton) == pytest.approx((0, 0, 0), abs=1e-5)
    assert row.step == pytest.approx(2**0.5)
    assert row.angle_slope == pytest.approx(np.degrees(np.arctan(100)) - 45)
    (path,) = tmp_path.glob("results/figures/inspect_*_path.csv")
    points = pd.read_csv(path).groupby("is_on_path")
    assert points.get_group(True)[["x1", "x2"]].round(6).to_numpy().tolist() == [[2, 2], [3, 3]]
    assert len(points.get_group(False)) == 6


def test_the_columns_follow_the_scaling_rule_and_name_the_direction(inspected):
    rows = inspected("problem=rcigar", "problem.dim=10", "budget=8000")
    assert ((rows["step"] == 0) == (rows["direction"] == "none")).all()
    stuck = rows.index[:-1][((rows["step"] == 0) & (rows["sigma"] > 1e-4))[:-1]]
    assert list(rows["sigma"][stuck + 1]) == list(rows["sigma"][stuck] / 2) != []
    assert set(rows["definite"]) == {True, False}
    assert rows["residual"].min() < 0.01 < 0.5 < rows["residual"].max() <= 1

    own = (*OWN, "problem.fun=bowl", "problem.jac=slope", "budget=50")
    rows = inspected(*own, "solver.linesearch=my.py:along_the_slope")
    assert set(rows["direction"]) == {"slope"}
    assert "distance" not in rows


def test_our_search_names_each_descents_move(inspected):
    rugged = ("problem=siam", "solver=nlqn_adaptive", "budget=1500", "problem.minimum=-9")
    assert {"hops", "starts", "coordinate_search"} <= set(inspected(*rugged)["move"])
    assert "hops" not in set(inspected(*rugged, "solver.without=[hops]")["move"])


def test_a_run_that_raises_is_shown_up_to_there(inspected):
    rows = inspected("problem.dim=3", "solver.scaling=my.py:tiring", status=1)
    assert list(rows["sigma"]) == [10, 5, 2.5, 1.25]


@pytest.mark.renders
def test_pictures_are_drawn_and_replace_those_of_the_last_inspection(main, tmp_path):
    main("inspect", "problem.dim=3", "budget=200", *SMALL)
    main("inspect", "-m", "problem=siam", "solver=nlqn,nlqn_adaptive,rbfgs", "budget=200", *SMALL)
    pictures = list(tmp_path.glob("results/figures/inspect_*.png"))
    assert [path.name[:12] for path in pictures] == ["inspect_siam"] * 4
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in pictures)


@pytest.mark.parametrize(
    ("keys", "message"),
    [("solver=cma_es", "needs runs of solver=nlqn"), ("seeds=51", "limit of 50")],
)
def test_what_cannot_be_inspected_is_refused(main, keys, message):
    assert message in main("inspect", keys, status=2)

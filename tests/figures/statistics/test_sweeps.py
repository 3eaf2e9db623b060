import itertools

import pytest

from figures.report.sweeps import swept
from figures.statistics import sweeps

DIMS = (5, 10, 20)


@pytest.fixture
def grid(run):
    """k = 1n, 2n and 4n at a budget of 100n, where 2n is best."""
    return lambda **problem: [
        run(
            {costs * n + seed: 0.0},
            seed=seed,
            dim=n,
            budget=100 * n,
            solver={"k": f * n},
            **problem,
        )
        for n, (f, costs), seed in itertools.product(DIMS, {1: 30, 2: 10, 4: 20}.items(), range(5))
    ]


def lines(runs):
    return {
        sweep.key: {
            str(line): " ".join(map(str, rows["level"]))
            for line, rows in sweep.cells.groupby("line")
        }
        for sweep in sweeps.find(runs)
    }


def test_counts_that_follow_the_dimension_are_no_sweeps_of_their_own(frame, grid):
    assert lines(frame(*grid())) == {
        "solver.k": {f"s n={n}": "1n 2n 4n" for n in DIMS},
        "problem.dim": {f"s k={factor}n": "5 10 20" for factor in (1, 2, 4)},
    }


def test_other_runs_in_the_folder_do_not_change_a_sweep(run, frame, grid):
    earlier = [run({9: 0.0}, dim=50, budget=7000, solver={"k": k}) for k in (10, 20, 40, 80)]
    found = lines(frame(*grid(), *earlier, run({9: 0.0}, dim=50, solver={"k": 3})))
    assert sorted(found["solver.k"].values()) == ["10 20 40 80", *["1n 2n 4n"] * 3]
    assert found["problem.dim"] == {f"s k={factor}n": "5 10 20" for factor in (1, 2, 4)}


def test_runs_that_differ_in_two_keys_are_not_drawn_against_one(run, frame):
    assert not lines(frame(run({}, solver={"k": 1}, sigma0=1), run({}, solver={"k": 2}, sigma0=2)))


def test_the_best_value_of_each_line_and_a_heat_map(frame, grid):
    section = swept(frame(*grid()))
    assert list(section.verdicts.data["value"]) == [10, 20, 40]
    assert set(section.verdicts.data["not clearly worse"]) == {""}
    pictures = {picture.name: picture.data for picture in section.pictures}
    assert list(pictures) == ["sweep_p_k", "sweep_p_k_n", "sweep_p_n"]
    assert list(pictures["sweep_p_k_n"]["ert"][:3]) == [152, 52, 102]


def test_a_sweep_over_many_problems_is_drawn_once(frame, grid):
    section = swept(frame(*(each for i in range(7) for each in grid(name=f"p{i}"))))
    assert len(section.pictures) == 2
    assert section.verdicts.shown[["problem", "best", "solved"]].to_numpy().tolist() == [
        ["7 problems", "k=2n", "105/105"]
    ]


def test_no_noise_is_a_value_of_the_noise(run, frame):
    noisy = [run({100: 1.0}, noise=size, gradient_noise=size) for size in (0.1, 1.0)]
    assert lines(frame(run({9: 0.0}), *noisy)) == {"problem.noise": {"s": "0 0.1 1"}}


def test_a_pooled_sweep_keeps_to_the_seeds_that_each_value_has(run, frame):
    runs = [run({9: 0.0}, name=f"p{i}", solver={"k": k}) for i in range(7) for k in (1, 2)]
    extra = [run({}, name="p0", solver={"k": 2}, seed=seed) for seed in (1, 2)]
    assert list(swept(frame(*runs, *extra)).pictures[0].data["runs"]) == [7, 7]

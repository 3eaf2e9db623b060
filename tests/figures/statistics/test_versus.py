import numpy as np
import pytest

from figures.report.versus import NoComparison, against_baseline
from figures.statistics import paired, versus
from figures.statistics.labels import across_problems
from figures.statistics.paired import share_with_interval

OLD, NEW = {"name": "old"}, {"name": "new"}


def pairs(runs, baseline="old"):
    curves = {str(curve): curve for curve in across_problems(runs)["curve"]}
    return versus.paired_runs(across_problems(runs), curves[baseline])


def table(runs, baseline="old"):
    return versus.by_group(pairs(runs, baseline)).astype({"solver": str})


def test_problems_weigh_the_same_and_groups_follow_the_overall_row(run, frame):
    runs = frame(
        *(run({10: 0.0}, seed=seed, solver=OLD, group="b") for seed in range(3)),
        *(run({40: 0.0}, seed=seed, solver=NEW, group="b") for seed in range(3)),
        run({20: 0.0}, solver=OLD, name="a"),
        run({20: 0.0}, solver=NEW, name="a"),
        run({90: 0.0}, solver=NEW, name="a", seed=1),  # It has no partner.
    )
    rows = table(runs)
    assert list(rows["group"]) == ["all", "a", "b"]
    assert list(rows["ratio"]) == pytest.approx([2, 1, 4])
    assert list(rows["runs"]) == list(rows["solved"]) == [4, 1, 3]
    assert list(rows.loc[1, ["low", "high"]]) == [0, np.inf]  # One pair shows nothing.


@pytest.mark.parametrize(
    "failure",
    [{"trace": {1: 5.0}}, {"trace": {1: 5.0}, "evals": 1}, {"trace": {3: 0.0}, "finished": False}],
)
def test_an_unsolved_run_costs_two_budgets_however_it_ended(run, frame, failure):
    runs = frame(run({10: 0.0}, solver=OLD), run(solver=NEW, **failure))
    (row,) = table(runs).itertuples()
    assert (row.ratio, row.solved, row.baseline_solved) == (pytest.approx(20), 0, 1)
    assert table(runs, "new")["ratio"].item() == pytest.approx(1 / 20)


def test_a_pair_is_judged_at_the_smaller_of_each_sides_largest_budget(run, frame):
    runs = frame(
        run({1: 5.0}, solver=OLD, budget=20),
        run({50: 0.0}, solver=OLD),
        run({150: 0.0}, solver=NEW, budget=1000),
    )
    (row,) = table(runs).itertuples()
    assert (row.ratio, row.solved, row.runs) == (pytest.approx(4), 0, 1)


def test_a_label_holds_across_problems(run, frame):
    def tried(name, step, k):
        return run({10 * k: 0.0}, name=name, solver=NEW | {"step": step, "k": k})

    olds = [run({10: 0.0}, name=name, solver=OLD) for name in "pq"]
    rows = table(frame(*olds, tried("p", 1, 2), tried("p", 1, 3), tried("q", 7, 2)))
    overall = rows[rows["group"] == "all"]
    assert overall[["solver", "runs"]].to_numpy().tolist() == [["new k=2", 2], ["new k=3", 1]]


def test_runs_that_are_counted_differently_do_not_pair(run, frame):
    apart = [run({9: 0.0}, solver=OLD), run({9: 0.0}, solver=NEW, cost="adjoint")]
    with pytest.raises(NoComparison, match="shares a run"):
        against_baseline(frame(*apart), "old", [])
    assert list(table(frame(*apart, run({9: 0.0})))["solver"]) == ["s"]


@pytest.mark.parametrize(
    ("problems", "seeds", "by_problem", "by_seed", "missing"),
    [
        (40, 8, 0, 0, 0),  # Resampling problems and then seeds, unshrunk, would cover 99%.
        (40, 8, 1, 0, 0),  # Resampling seeds alone would cover 50%.
        (30, 6, 0, 3, 0),  # Resampling problems alone would cover 10%.
        (1, 5, 0, 0, 0),
        (20, 1, 1, 0, 0),
        (20, 6, 0.5, 0, 0.4),
    ],
)
def test_the_interval_covers_the_truth_19_times_in_20(
    monkeypatch, problems, seeds, by_problem, by_seed, missing
):
    monkeypatch.setattr(paired, "RESAMPLES", 400)
    rng, covered = np.random.default_rng(0), []
    for _ in range(500):
        noise = rng.normal(0, rng.uniform(0, 2, (problems, 1)), (problems, seeds))
        noise += rng.normal(0, by_problem, (problems, 1)) + rng.normal(0, by_seed, seeds)
        noise[:, 1:][rng.random((problems, seeds - 1)) < missing] = np.nan
        _, low, high = paired.mean_with_interval(0.3 + noise, rng)
        covered.append(low <= 0.3 <= high)
    assert 0.92 <= np.mean(covered) <= 0.98


def by_budget(runs):
    return versus.by_budget(runs, pairs(runs)).set_index("evals")


def test_values_at_fixed_budgets_tell_apart_solvers_that_never_solve(run, frame):
    traces = {"old": {1: 9.0, 50: 2.0}, "new": {1: 9.0, 15: 5.0}}
    runs = frame(
        *(
            run(trace, seed=seed, solver={"name": name})
            for name, trace in traces.items()
            for seed in range(10)
        )
    )
    ratios = versus.by_group(pairs(runs))
    assert versus.brief(ratios)["evaluations"].item() == "neither solves"
    table = by_budget(runs)
    assert dict(table["wins"]) == {10: 0.5, 20: 1, 60: 0, 100: 0}
    assert table["high"][60] < table["low"][10] + 0.2 < 0.6 < table["low"][20]


def test_a_pair_counts_up_to_its_smaller_budget_and_ties_within_the_gap(run, frame):
    runs = frame(
        run({1: 3.0}, solver={"name": "old"}, minimum=None),
        run({1: 3.0 - 1e-9}, solver={"name": "new"}, minimum=None),
        run({1: 3.0}, solver={"name": "old"}, name="q", budget=30),
        run({}, solver={"name": "new"}, name="q", budget=500),
    )
    table = by_budget(runs).query("group == 'all'")
    assert dict(table["runs"]) == {10: 2, 20: 2, 30: 2, 60: 1, 100: 1}
    assert (table["wins"][30], table["wins"][100]) == (0.25, 0.5)


@pytest.mark.parametrize(
    ("problems", "seeds", "ties", "spread"),
    [(1, 5, 0, 0), (1, 10, 0.5, 0), (4, 5, 0, 0), (20, 5, 0.95, 0), (20, 5, 0.2, 0.4)],
)
def test_the_interval_of_the_wins_covers_a_half_where_nothing_differs(
    problems, seeds, ties, spread
):
    rng, covered = np.random.default_rng(0), []
    for _ in range(500):
        chances = 0.5 + spread * rng.uniform(-1, 1, (problems, 1))
        wins = rng.random((problems, seeds)) < chances
        _, low, high = share_with_interval(np.where(rng.random(wins.shape) < ties, 0.5, wins))
        covered.append(low <= 0.5 <= high)
    assert np.mean(covered) > 0.92


def test_a_count_that_follows_the_dimension_is_one_solver(run, frame):
    runs = frame(*(run({}, dim=n, solver={"k": factor * n}) for n in (5, 10) for factor in (2, 4)))
    assert table(runs, "s k=2n")[["solver", "runs"]].to_numpy().tolist() == [["s k=4n", 2]]

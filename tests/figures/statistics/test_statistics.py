import numpy as np
import pytest
from numpy.testing import assert_allclose

from figures.paper.claims import Claim
from figures.statistics import measures as stats
from figures.statistics import ranking, rivals, summary, versus


@pytest.fixture
def four(run, frame):
    return frame(
        run({1: 500.0, 10: 0.0}, evals=12),
        run({1: 500.0, 5: 1.0, 30: 0.0}, evals=30, seed=1),
        run({1: 500.0, 20: 1.0}, evals=60, seed=2),  # It stopped early.
        run({}, evals=8, seed=3, finished=False),
    )


def test_failed_and_unfinished_runs_stay_in_the_denominators(four):
    row = summary.summary(four).iloc[0]
    assert (row["runs"], row["solved"], row["unfinished"], row["success"]) == (4, 2, 1, 0.5)
    assert row["ert"] == (10 + 30 + 60 + 8) / 2
    assert row["ert_low"] < row["ert"] < row["ert_high"] == np.inf
    assert row["median_gap"] == pytest.approx(0.5)


def test_ecdf_is_over_51_fixed_targets(four):
    # A gap of 1 meets the 11 targets from 100 to 1.
    reached = stats.runtime_ecdf(four, np.array([4, 5, 10, 20, 100]))
    assert_allclose(reached * 4 * 51, [0, 11, 62, 73, 113])


def test_fixed_budget_gaps(four):
    assert_allclose(stats.gaps_at(four, [9, 10]).T, [[500, 1, 500, np.inf], [1e-8, 1, 500, np.inf]])
    assert summary.fixed_budget(four)[["evals", "q75"]].to_numpy().tolist() == [[100, np.inf]]


def test_bootstrap_interval_is_near_the_normal_one():
    sample = np.random.default_rng(0).standard_normal(400)
    mean, low, high = stats.interval(
        stats.bootstrap(lambda drawn: drawn.mean(axis=-1), sample, rng=np.random.default_rng(1))
    )
    assert_allclose([mean - low, high - mean], 1.96 * sample.std() / 20, rtol=0.1)


def test_holm():
    assert_allclose(stats.holm(np.array([0.04, 0.01, 0.03, 0.5])), [0.09, 0.04, 0.09, 0.5])


def test_rank_tests_order_by_time_then_gap_and_correct_for_three_comparisons(run, frame):
    traces = {
        "fast": lambda i: {10 + i: 0.0},
        "near": lambda i: {1: 1.0 + 2 * i},
        "alike": lambda i: {1: 2.0 + 2 * i},
    }
    runs = [
        run(t(i), seed=i, solver={"name": name}) for name, t in traces.items() for i in range(6)
    ]
    tests = ranking.rank_tests(frame(*runs))
    assert list(tests["better"].map(str)) == ["fast", "fast", ""]
    assert_allclose(tests["p_holm"][0], 3 * 2 / 924)  # 924 ways to choose 6 of 12.


def test_different_settings_are_never_pooled(run, frame):
    runs = frame(
        run({1: 1.0}, solver={"k": 3}),
        run({1: 1.0}, solver={"k": 4}),
        run({1: 1.0}, solver={"k": 4}, budget=50),
        run({1: 1.0}, solver={"k": 4}, rotate=True),
        run({1: 1.0}, solver={"k": 4}, rotate=True, dim=3),
        run({1: 1.0}, name="q", solver={"rate": 0.1}),
        run({1: 1.0}, name="q", solver={"rate": 0.10000001}),
    )
    assert list(runs["task"].map(str) + ": " + runs["curve"].map(str)) == [
        "p, n=2: s k=3 budget=100",
        "p, n=2: s k=4 budget=50",
        "p, n=2: s k=4 budget=100",
        "p (rotated), n=2: s",
        "p (rotated), n=3: s",
        "q, n=2: s rate=0.1",
        "q, n=2: s rate=0.1 #2",
    ]


def test_an_unknown_minimum_is_the_best_value_of_any_solver(run, frame):
    runs = frame(run({1: -3.0}, minimum=None), run({1: 4.0}, minimum=None, solver={"name": "t"}))
    assert_allclose(summary.summary(runs)["median_gap"], [1e-8, 7])


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ([10, 12, 9], "ahead"),
        ([10, 60, 20], "no clear difference"),
        ([60, 70, 50], "behind"),
        ([None] * 3, "behind"),
    ],
)
def test_comparison_shows_losses(run, frame, ours, verdict):
    runs = frame(
        *(run({e: 0.0} if e else {}, seed=s, solver={"name": "we"}) for s, e in enumerate(ours)),
        *(run({20: 0.0}, seed=seed, solver={"name": "good"}) for seed in range(3)),
        *(run({1: 1.0}, seed=seed, solver={"name": "poor"}) for seed in range(3)),
    )
    row = rivals.against_best_peer(runs, versus.paired_runs(runs, runs["curve"][0])).iloc[0]
    assert (str(row["best peer"]), row["we are"]) == ("good", verdict)


@pytest.mark.parametrize(
    ("relation", "measured", "samples", "verdict"),
    [
        (">", (3, 2, 4), 25, "holds"),
        ("<", (3, 2, 4), 25, "does not hold"),
        ("<", (0.3, 0.2, 0.4), 25, "holds"),
        (">", (0.3, 0.2, 0.4), 25, "does not hold"),
        (">", (3, 0.9, 4), 25, "unclear"),
        (">", (3, 2, 4), 3, "unclear"),
        (">", (np.nan, 2, 4), 25, "unclear"),
    ],
)
def test_verdicts(relation, measured, samples, verdict):
    assert Claim("", "", "", relation, 1, measured, samples).verdict == verdict


def test_ecdf_credits_only_the_targets_that_were_reached(run, frame):
    stopped = frame(run({1: 500.0, 10: 0.009}, gap=1e-2))
    assert stats.runtime_ecdf(stopped, np.array([100])) * 51 == pytest.approx([21])
    assert summary.summary(stopped)["solved"].item() == 1


def test_ert_at_each_target_that_runs_were_free_to_reach(run, frame, four):
    erts = summary.ert_by_target(four).set_index("target")["ert"]
    assert (erts[1], erts[1e-8]) == ((10 + 5 + 20 + 8) / 3, (10 + 30 + 60 + 8) / 2)
    assert summary.ert_by_target(frame(run({10: 0.009}, gap=0.02)))["target"].min() == 0.02


def test_a_success_rate_has_an_interval_when_all_runs_agree():
    assert stats.share(np.ones(5, bool)) == pytest.approx((1, 0.025 ** (1 / 5), 1))


def test_a_verdict_does_not_depend_on_other_problems(run, frame):
    def verdict(problems):
        runs = frame(
            *(
                run({evals + seed: 0.0}, seed=seed, solver={"name": solver}, name=f"p{problem}")
                for problem in range(problems)
                for solver, evals in (("fast", 10), ("slow", 50))
                for seed in range(5)
            )
        )
        return ranking.verdicts(summary.summary(runs), ranking.rank_tests(runs)).iloc[0]

    assert str(verdict(1)["best solver"]) == "fast"
    assert verdict(20).equals(verdict(1))


def test_the_seeds_needed_give_a_verdict_most_of_the_time(run, frame):
    rng = np.random.default_rng(0)

    def test(seeds):
        runs = (
            run({1: 10 + shift + rng.normal()}, seed=seed, solver={"name": str(shift)})
            for shift in (0, 1)
            for seed in range(seeds)
        )
        return ranking.rank_tests(frame(*runs)).iloc[0]

    needed = ranking.seeds_needed(0.76, tests=1, seeds=5)  # Normals one deviation apart.
    assert needed == 20
    assert np.mean([str(test(needed)["better"]) == "0" for _ in range(40)]) > 0.65
    assert test(2)["seeds_needed"] > 2
    assert ranking.seeds_needed(0.76, tests=10, seeds=5) > needed


def test_an_unknown_minimum_is_shared_by_starts_on_one_function(run, frame):
    runs = frame(*(run({1: value}, minimum=None, sigma0=value) for value in (1.0, 5.0)))
    assert_allclose(summary.summary(runs)["median_gap"], [1e-8, 4])

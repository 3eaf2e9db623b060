import numpy as np
import pytest

from figures.statistics import measures, pooled, ranking, rivals, summary, versus


def against(runs, label):
    ours = next(curve for curve in runs["curve"] if str(curve) == label)
    return runs, versus.paired_runs(runs, ours)


A, B = {"name": "a"}, {"name": "b"}


def test_each_problem_weighs_the_same_in_the_pooled_ecdf(run, pool):
    solved = [run({10: 0.0}, seed=seed) for seed in range(3)]
    runs = pool(*solved, run({1: 1e3}, name="q"))
    assert list(measures.runtime_ecdf(runs, np.array([9, 10]))) == [0, 0.5]


def contest(run, pool):
    on_p = run({10: 0.0}, solver=A), run({40: 0.0}, solver=B)
    return pool(*on_p, run({1: 5.0}, solver=A, name="q"), run({7: 0.0}, solver=B, name="q"))


def test_performance_profile(run, pool):
    profile = pooled.performance_profile(contest(run, pool))
    assert profile.astype({"solver": str}).to_numpy().tolist() == [
        ["a", 1, 0.5],
        ["b", 1, 0.5],
        ["b", 4, 1],
    ]


def test_the_standing_charges_an_unsolved_run_two_budgets(run, pool):
    standing = rivals.standing(*against(contest(run, pool), "a"))
    assert [count for name, count in standing.items() if "solved by" in name] == [1, 2, 2]
    assert round(standing["ratio to that peer"][0], 2) == 2.67  # The root of 10/40 times 200/7
    assert (standing["won"], standing["lost"]) == (0, 0)  # One seed shows nothing.


def test_nobody_wins_a_problem_on_which_no_run_has_a_finite_value(run, pool):
    failed = (run({1: np.inf}, seed=seed, solver=each) for each in (A, B) for seed in range(3))
    row = rivals.against_best_peer(*against(pool(*failed), "a")).iloc[0]
    assert (row["ratio"], row["we are"]) == ("n/a", rivals.TIE)


def test_noisy_runs_are_compared_by_their_true_gaps(run, pool):
    noisy = {"noise": 0.1, "gradient_noise": 0.1}
    runs = pool(
        *(run({100: 2.0**seed}, seed=seed, solver=A, **noisy) for seed in range(3)),
        *(run({100: 8 * 2.0**seed}, seed=seed, solver=B, **noisy) for seed in range(3)),
    )
    standing = rivals.standing(*against(runs, "a"))
    assert standing["ratio to that peer"][0] == pytest.approx(0.125)
    assert (standing["won"], standing["lost"]) == (1, 0)
    assert versus.by_group(against(runs, "b")[1])["ratio"].item() == pytest.approx(1 / 8)


def test_two_polished_values_of_one_minimum_have_no_clear_winner(run, pool):
    def best(difference):
        runs = pool(
            *(run({5: 3.0}, seed=seed, solver=A) for seed in range(10)),
            *(run({5: 3.0 + difference}, seed=seed, solver=B) for seed in range(10)),
        )
        return ranking.verdicts(summary.summary(runs), ranking.rank_tests(runs))[
            "best solver"
        ].item()

    assert (best(1e-14), str(best(1e-3))) == ("no clear winner", "a")


def test_a_peer_is_not_scored_on_the_seed_that_chose_it(run, pool):
    costs = {"a": [20, 20], "b": [10, 50], "c": [70, 30]}
    runs = pool(
        *(
            run({evals: 0.0}, seed=seed, solver={"name": name})
            for name, each in costs.items()
            for seed, evals in enumerate(each)
        )
    )
    standing = rivals.standing(*against(runs, "a"))
    assert round(standing["ratio to each problem's best"][0], 3) == 0.894  # b's 10 and 50
    assert (
        round(standing["with that best chosen on other seeds"][0], 3) == 0.338
    )  # c's 70 and b's 50


def test_data_profile_needs_no_minimum_and_counts_in_simplex_gradients(run, pool):
    # From 101 to the lowest, 1: τ = 0.1 asks for 11, and τ = 0.001 for 1.1.
    runs = pool(
        run({1: 101.0, 9: 11.0, 60: 1.0}, solver=A, minimum=None),
        run({1: 101.0, 30: 2.0}, solver=B, minimum=None),
        run({1: 900.0, 3: 12.0}, solver={"name": "elsewhere"}, minimum=None),  # It skips x₀.
    )
    profile = pooled.data_profile(runs).astype({"solver": str})
    firsts = profile[profile["share"] == 1].groupby(["solver", "tau"])["simplex_gradients"].min()
    expected = {("a", 0.1): 3, ("b", 0.1): 10} | {("a", tau): 20 for tau in (1e-3, 1e-5, 1e-7)}
    assert dict(firsts) == pytest.approx(expected, rel=0.04)


def test_data_profile_asks_for_no_more_than_the_gap_at_which_runs_stop(run, pool):
    traces = {"a": {1: 10.0, 5: 0.009}, "b": {1: 10.0, 50: 0.0}}
    runs = pool(*(run(trace, solver={"name": name}, gap=0.01) for name, trace in traces.items()))
    assert (pooled.data_profile(runs).groupby(["solver", "tau"])["share"].last() == 1).all()

from collections import Counter
from functools import partial

import numpy as np
import pytest

import nlqn
from nlqn.moves.hops import Hops
from nlqn.moves.starts import Starts
from nlqn.search.schedule import Allocation, Schedule


@pytest.mark.parametrize(
    ("winners", "ratio"),
    [("a", 2), ("aa", 2.75), ("a" * 50, 5), ("a" * 50 + "b", 4 / 2)],
    ids=["one", "two", "a streak is capped", "and fades"],
)
def test_effort_follows_the_latest_successes(winners, ratio):
    moves, turns = {"a": Hops(), "b": Hops()}, Counter()
    schedule = Schedule(allocations := {move: Allocation(1, 10) for move in moves.values()})
    for name in winners:
        allocations[moves[name]].running += 1
        schedule.reward(moves[name], 0, True)
    for _ in range(2000):
        turns[move := schedule.next(False)] += 1
        schedule.reward(move, 10, False)
    assert turns[moves["a"]] / turns[moves["b"]] == pytest.approx(ratio, rel=0.02)


def test_a_move_is_not_charged_anew_for_old_turns_when_its_successes_fade():
    early, late = Hops(), Hops()
    schedule = Schedule(allocations := {early: Allocation(0.2, 10), late: Allocation(1, 10)})
    for move in [early] * 40 + [late] * 40:
        allocations[move].running += 1
        schedule.reward(move, 10, True)
    turns = []
    for _ in range(100):
        turns.append(schedule.next(False))
        schedule.reward(turns[-1], 10, False)
    assert early in turns


def test_a_winner_goes_again_at_once():
    dear, cheap = Starts(), Hops()
    schedule = Schedule({dear: Allocation(2, 1), cheap: Allocation(2, 10)})
    for has_won, following in ((True, dear), (False, cheap)):
        schedule.reward(schedule.next(wants_independent=True), 1000, has_won)
        assert schedule.next(False) is following
        schedule.reward(following, 0, False)


FORMER = ["axes", "blends", "doubling", "shape", "carry", "heat", "glide", "restarts"]


def test_names_of_former_parts_are_accepted_and_change_nothing(ripples, assert_same):
    options = {"jac": ripples.gradient, "budget": 600, "rng": 0}
    plain = nlqn.minimize(ripples.value, np.full(3, 4), **options)
    assert_same(nlqn.minimize(ripples.value, np.full(3, 4), without=FORMER, **options), plain)


def test_the_coordinate_search_answers_to_its_released_name(ripples, assert_same):
    run = partial(nlqn.minimize, ripples.both, np.full(3, 4), jac=True, budget=600, rng=0)
    assert_same(run(without=["redraws"]), run(without=["coordinate_search"]))
    assert not np.array_equal(run(without=["redraws"]).history, run().history)


def test_a_list_that_left_only_former_moves_still_searches(ripples):
    moves = ["trend", "hops", "redraws", "starts"]
    assert nlqn.minimize(ripples.both, [4.0], jac=True, without=moves, rng=0).fun < 1e-9
    with pytest.raises(ValueError, match="leaves no move"):
        nlqn.minimize(ripples.value, [4.0], without=[*moves, "evolution", *FORMER])

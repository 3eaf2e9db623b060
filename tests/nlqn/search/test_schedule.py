from collections import Counter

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


@pytest.mark.parametrize("name", ["race", "redraws", "axes", "restarts"])
def test_without_refuses_a_name_that_is_no_part(name):
    with pytest.raises(ValueError, match="without must be a list of trend, hops"):
        nlqn.minimize(np.sum, [4.0], without=[name])


def test_without_must_leave_a_move():
    with pytest.raises(ValueError, match="leaves no move"):
        nlqn.minimize(np.sum, [4.0], without=["trend", "hops", "coordinate_search", "starts"])

from collections import Counter

import numpy as np
import pytest

import nlqn
from nlqn.moves.hops import Hops
from nlqn.search.schedule import Account, Shares


@pytest.mark.parametrize(
    ("winners", "ratio"),
    [("a", 2), ("aa", 2.75), ("a" * 50, 5), ("a" * 50 + "b", 4 / 2)],
    ids=["one", "two", "a streak is capped", "and fades"],
)
def test_effort_follows_the_latest_records(winners, ratio):
    moves, turns = {"a": Hops(), "b": Hops()}, Counter()
    shares = Shares(accounts := {move: Account(1, 10) for move in moves.values()})
    for name in winners:
        accounts[moves[name]].running += 1
        shares.settle(moves[name], 0, True)
    for _ in range(2000):
        turns[move := shares.next(None)] += 1
        shares.settle(move, 10, False)
    assert turns[moves["a"]] / turns[moves["b"]] == pytest.approx(ratio, rel=0.02)


def test_a_move_is_not_charged_anew_for_old_turns_when_its_records_fade():
    early, late = Hops(), Hops()
    shares = Shares(accounts := {early: Account(0.2, 10), late: Account(1, 10)})
    for move in [early] * 40 + [late] * 40:
        accounts[move].running += 1
        shares.settle(move, 10, True)
    turns = []
    for _ in range(100):
        turns.append(shares.next(None))
        shares.settle(turns[-1], 10, False)
    assert early in turns


def test_a_winner_goes_again_at_once():
    dear, cheap = Hops(), Hops()
    shares = Shares({dear: Account(2, 1), cheap: Account(2, 10)})
    for has_won, following in ((True, dear), (False, cheap)):
        shares.settle(shares.next(dear), 1000, has_won)
        assert shares.next(None) is following
        shares.settle(following, 0, False)


FORMER = ["axes", "evolution", "blends", "doubling", "shape", "carry", "heat", "glide", "restarts"]


def test_names_of_former_parts_are_accepted_and_change_nothing(ripples, assert_same):
    options = {"jac": ripples.gradient, "budget": 600, "rng": 0}
    plain = nlqn.minimize(ripples.value, np.full(3, 4), **options)
    assert_same(nlqn.minimize(ripples.value, np.full(3, 4), without=FORMER, **options), plain)


def test_a_list_that_left_only_former_moves_still_searches(ripples):
    moves = ["trend", "hops", "redraws", "starts"]
    assert nlqn.minimize(ripples.both, [4.0], jac=True, without=moves, rng=0).fun < 1e-9
    with pytest.raises(ValueError, match="leaves no move"):
        nlqn.minimize(ripples.value, [4.0], without=moves + FORMER)

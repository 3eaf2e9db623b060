from collections import Counter

import numpy as np
import pytest

import nlqn
from nlqn.moves.hops import Hops
from nlqn.search.shares import Account, Shares


@pytest.mark.parametrize(("n", "ratio"), [(10**6, (2 + 6) / 2), (1, 1)], ids=["fresh", "faded"])
def test_effort_follows_records_until_they_fade(n, ratio):
    lucky, unlucky, turns = Hops(), Hops(), Counter()
    shares = Shares({unlucky: Account(2, 10), lucky: Account(2, 10)}, n)
    for _ in range(1000):
        turns[move := shares.next(None)] += 1
        shares.settle(move, 10, move is lucky and turns[move] <= 6)
    assert turns[lucky] / turns[unlucky] == pytest.approx(ratio, rel=0.02)


def test_a_winner_goes_again_at_once():
    dear, cheap = Hops(), Hops()
    shares = Shares({dear: Account(2, 1), cheap: Account(2, 10)}, 1)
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

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nlqn

PLACES = np.arange(7.0)


def seating(x):
    """Each of 0 to 6 takes one variable. Only a swap leads from one minimum to a lower one."""
    wells = np.exp(-30 * (x[:, None] - PLACES) ** 2)
    depths, taken = 1 + 0.1 * np.eye(7), wells.sum(axis=0)
    value = -np.sum(depths * wells) + np.sum(taken**2) - np.sum(wells**2)
    slopes = (2 * taken - 2 * wells - depths) * wells * -60 * (x[:, None] - PLACES)
    return value, slopes.sum(axis=1)


def swap(x, rng):
    pair = rng.choice(len(x), 2, replace=False)
    x[pair] = x[pair[::-1]]
    return x


@pytest.mark.parametrize("seed", range(3))
def test_a_good_hop_finds_what_the_other_moves_miss(seed):
    options = {"jac": True, "bounds": [(-0.5, 6.5)] * 7, "budget": 3000, "rng": seed}
    x0 = np.roll(PLACES, 3) + 0.02
    assert_allclose(nlqn.minimize(seating, x0, hop=swap, **options).x, PLACES, atol=1e-4)
    assert nlqn.minimize(seating, x0, **options).fun > -7.6


def test_a_useless_hop_gets_only_a_share(ripples):
    calls = []
    options = {"jac": True, "sigma0": 5, "budget": 3000, "rng": 0}
    result = nlqn.minimize(
        ripples.both, np.full(10, 4.0), hop=lambda x, _: calls.append(1) or x, **options
    )
    assert result.fun < 1e-8
    assert 0 < len(calls) < result.nfev / 2


@pytest.mark.parametrize("noisy", [False, True])
def test_it_gets_a_copy_of_a_whole_minimum_and_its_points_stay_in_bounds(ripples, noisy):
    seen, given, bounds = [], [], np.array([(-3, 3), (1, 1), (-3, 3)])

    def wild(x, rng):
        given.append(x.copy())
        x += rng.normal(0, 50, 3)
        return list(x)

    def fun(x):
        return seen.append(x) or ripples.both(x)

    nlqn.minimize(
        fun, [2, 1, 2], jac=True, bounds=bounds, hop=wild, noisy=noisy, budget=3000, rng=0
    )
    assert_array_equal(np.clip(seen, *bounds.T), seen)
    assert_array_equal(np.array(given)[:, 1], 1)
    assert np.median(np.abs(ripples.gradient(np.array(given))[:, [0, 2]])) < 1e-3


def test_a_run_with_a_hop_is_replayed(tmp_path, assert_same):
    options = {"hop": swap, "budget": 600, "rng": 0, "checkpoint": tmp_path / "run.ckpt"}
    first = nlqn.minimize(seating, PLACES[::-1], jac=True, **options)
    assert_same(nlqn.Optimizer(PLACES[::-1], **options).result, first)
    with pytest.warns(RuntimeWarning, match="answers other points"):
        nlqn.Optimizer(PLACES[::-1], **options | {"hop": None})


@pytest.mark.parametrize("hop", [3, lambda x: x])
def test_a_hop_that_cannot_be_called_is_refused_at_once(hop):
    with pytest.raises(ValueError, match=r"hop\(x, rng\)"):
        nlqn.minimize(pytest.fail, [1.0], hop=hop)


@pytest.mark.parametrize("returned", [None, [1.0], [np.nan, 1.0]])
def test_a_bad_point_is_named_and_the_result_kept(ripples, returned):
    with pytest.raises(ValueError, match="hop") as caught:
        nlqn.minimize(ripples.both, [3.0, 3.0], jac=True, hop=lambda x, rng: returned, rng=0)
    assert caught.value.nlqn_result.fun < ripples.value(np.full(2, 3.0))

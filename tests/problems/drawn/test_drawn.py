from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from problems import drawn
from problems.drawn import bbob, classics
from problems.drawn.parts import REACH, Confined
from runners.config.compose import Composer
from runners.config.plan import Plan


@cache
def problems(experiment):
    composer = Composer([f"experiment={experiment}"])
    (job,) = Plan(composer, composer.combinations()).jobs
    return [setting.config["problem"] for setting, *_ in job.cells]


def instances(which):
    every = problems("breadth") + problems("breadth_held_out")
    dims = [problem["dim"] for problem in every if problem["which"] == which]
    assert dims
    for seed, dim in enumerate(dims):
        function = drawn.build(which, dim, seed)
        yield function, np.random.default_rng(seed).uniform(-REACH, REACH, (200, dim))


@pytest.mark.parametrize("which", drawn.FAMILIES)
def test_the_gradient_is_exact_and_batches_match_points(which):
    for function, points in instances(which):
        few = points[:3]
        assert_allclose(function.value(few), [function.value(x) for x in few], rtol=1e-9)
        for x, gradient in zip(few, function.gradient(few), strict=True):
            size = np.abs(gradient).max()
            assert_allclose(gradient, function.gradient(x), atol=1e-8 * size)
            errors = []
            for step in (1e-6, 1e-8):  # The finest ripples need the shorter.
                offsets = step * np.eye(len(x))
                rise = function.value(x + offsets) - function.value(x - offsets)
                errors.append(np.abs(gradient - rise / (2 * step)).max())
            assert min(errors) < 1e-5 * size + 1e-7


@pytest.mark.parametrize("which", drawn.FAMILIES)
def test_the_minimum_is_in_the_box_and_nothing_near_or_far_is_lower(which):
    for function, points in instances(which):
        assert function.value(points).min() > function.minimum
        if (best := function.minimizer) is not None:
            assert np.abs(best).max() <= REACH
            assert function.value(best) == pytest.approx(function.minimum, abs=1e-10)
            assert function.value(0 * best) > function.minimum + 1e-6
            points = np.vstack([3 * points, *(best + points * 10.0**-k for k in range(1, 6))])
        if isinstance(function, Confined):
            points = points.clip(-REACH, REACH)
        assert function.value(points).min() >= function.minimum - 1e-10


@pytest.mark.parametrize(("which", "dim"), [("lennard_jones", 21), ("morse", 21), ("thomson", 48)])
def test_descents_reach_a_clusters_published_energy(which, dim):
    cluster = drawn.build(f"geometry/{which}", dim, 0)
    starts = np.random.default_rng(0).uniform(-REACH, REACH, (25, dim))
    ends = [minimize(cluster.value, x, jac=cluster.gradient).fun for x in starts]
    assert min(ends) == pytest.approx(cluster.minimum, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "dim", "published"),
    [
        *[("bird", 2, -106.764537), ("eggholder", 2, -959.6407), ("goldstein_price", 2, 3)],
        *[("holder_table", 2, -19.2085), ("price_2", 2, 0.9), ("shubert", 2, -186.7309)],
        *[("hartmann_3", 3, -3.86278), ("hartmann_6", 6, -3.32237), ("shekel_5", 4, -10.1532)],
        *[("shekel_10", 4, -10.5364), ("michalewicz", 5, -4.687658), ("alpine_2", 2, -7.8856)],
        *[("carrom_table", 2, -24.156816), ("foxholes", 2, 0.998004), ("hansen", 2, -176.5418)],
        *[("six_hump_camel", 2, -1.031628), ("drop_wave", 2, -1), ("dixon_price", 5, 0)],
    ],
)
def test_a_classic_has_its_published_minimum(name, dim, published):
    family = (classics.FAMILIES | classics.HELD_OUT)[name]
    assert family(dim, np.random.default_rng(0)).minimum == pytest.approx(published, 1e-5, 1e-12)


@pytest.mark.slow
def test_the_distortions_are_those_of_bbob():
    from bbobax.transforms import transform_asy, transform_osz

    u = np.array([-3.7, -0.02, 0.0, 0.4, 2.0, 4.5])
    assert_allclose(bbob.OSCILLATION.value(u), transform_osz(u), rtol=1e-5)
    assert_allclose(bbob.asymmetry(0.5, 6).value(u), transform_asy(u, 0.5), rtol=1e-5)


def test_the_seed_draws_the_instance_and_no_two_problems_share_one():
    first, again, other = (drawn.build("fits/peaks", 6, seed).minimizer for seed in (3, 3, 4))
    assert (first == again).all()
    assert (first != other).all()
    assert (
        drawn.build("trends/levy", 6, 3).minimizer != drawn.build("trends/waves", 6, 3).minimizer
    ).all()


def test_breadth_is_broad_and_shares_no_family_with_its_twin():
    breadth, twin = problems("breadth"), problems("breadth_held_out")
    assert len({(problem["name"], problem["dim"]) for problem in breadth}) == len(breadth) >= 150
    assert {problem["group"] for problem in breadth} == set(drawn.GROUPS)
    assert all(problem["group"].endswith("(held out)") for problem in twin)
    for group in drawn.GROUPS:
        kinds = {(bool(p["bounds"]), "units" in p) for p in breadth if p["group"] == group}
        assert kinds >= {(True, False), (False, False), (True, True)}


@pytest.mark.parametrize(
    ("which", "dim", "text"),
    [
        ("fits/peak", 3, "fits/peaks"),
        ("fits/peaks", 4, "fits/peaks needs a multiple of 3"),
        ("classics/bird", 3, "classics/bird has 2 dimensions"),
        ("geometry/morse", 30, "geometry/morse has 18, 21"),
        ("smooth/chain", 1, "problem.dim must be 2 to"),
    ],
)
def test_a_bad_choice_is_named(main, which, dim, text):
    choice = (f"problem.which={which}", f"problem.dim={dim}")
    assert text in main("run", "problem=drawn", *choice, status=2)
